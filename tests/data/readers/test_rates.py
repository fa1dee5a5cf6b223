import numpy as np
import pytest
import QuantLib as ql

TREASURY = "DATE,DGS3MO,DGS1,DGS10\n2024-03-14,0.08,0.45,3.85"


@pytest.fixture
def xyz(folder):
    return folder.write("c.csv", "date,ticker,tenor,spread_bp\n2024-03-14,XYZ,5Y,150")


@pytest.mark.parametrize(
    "other",
    [
        "DATE,DSWP10\n2024-03-14,3.95",
        "DATE,DSWP1,DSWP10\n2024-03-14,3,3.95",
        "DATE,SVENY01,SVENY10\n2024-03-14,3,3.95",
        "date,days,rate\n2024-03-14,3650,0.0395",
        "DATE,SOFR\n2024-03-14,5.3",
    ],
)
def test_a_curve_that_lacks_an_end_does_not_beat_one_that_has_both(xyz, other):
    rates = xyz.write("t.csv", TREASURY).write("s.csv", other).day().rates
    assert rates.rates[0] == pytest.approx(0.0008, abs=1e-6)


def test_a_curve_with_no_short_end_is_named(xyz):
    xyz.write("s.csv", "DATE,DSWP10\n2024-03-14,3.95").days()
    assert "XYZ: a zero curve that starts beyond one year on every day" in xyz.audit.missing


def test_sofr_swaps_give_quantlibs_curve(xyz):
    quotes = {"1Z": (1, ql.Weeks, 5.32), "C": (3, ql.Months, 5.31), "1": (1, ql.Years, 5.05)}
    quotes |= {"1F": (18, ql.Months, 4.76), "2": (2, ql.Years, 4.55), "3": (3, ql.Years, 4.3)}
    names = ",".join(f"USOSFR{code} Curncy" for code in quotes)
    values = ",".join(str(rate) for *_, rate in quotes.values())
    rates = (
        xyz.write("t.csv", TREASURY)
        .write("s.csv", f"Date,{names}\n2024-03-14,{values}")
        .day()
        .rates
    )
    assert 365 * rates.times == pytest.approx([7, 91, 365, 547, 730, 1095])
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today = ql.Date(14, 3, 2024)
        helpers = [
            ql.OISRateHelper(
                0, ql.Period(count, unit), ql.QuoteHandle(ql.SimpleQuote(r / 100)), ql.Sofr()
            )
            for count, unit, r in quotes.values()
        ]
        curve = ql.PiecewiseLinearZero(today, helpers, ql.Actual365Fixed())
        theirs = [-np.log(curve.discount(t, True)) / t for t in rates.times.tolist()]
    assert rates.rates == pytest.approx(theirs, abs=5e-5)


def test_tenors_with_a_prefix_are_read_once_the_layout_is_chosen(xyz):
    choices = xyz.write("y.csv", ",R_6M,R_1Y\n3/14/2024,5.3,5.0").choices()
    par, sofr = (
        xyz.day(**choices[name]).rates for name in ("par yields or Libor swaps", "SOFR swaps")
    )
    assert par.rates[0] == pytest.approx(2 * np.log1p(0.053 / 2))
    assert sofr.rates[1] == pytest.approx(np.log1p(0.05 * 365 / 360))
    xyz.write("y.csv", ",CMT_6M,VOL_1Y\n3/14/2024,5.3,25")
    assert "lacks a column for each tenor" in xyz.error(**choices["SOFR swaps"])


@pytest.mark.parametrize(
    ("table", "rate"),
    [
        ("Date,CMT_6M,CMT_1Y\n2024-03-14,5.3,5", 2 * np.log1p(0.053 / 2)),
        (
            "USD SOFR swaps\nDate,6 Mo,1 Yr\n2024-03-14,5.3,5",
            np.log1p(0.053 * 182 / 360) * 365 / 182,
        ),
        ("Date,ON,SOFR 1Y\n2024-03-14,5.3,5", np.log1p(0.053 / 360) * 365),
        ("date,tenor,zero_rate\n2024-03-14,6M,5.3\n2024-03-14,1Y,5", 0.053),
        ("date,days,rate\n2024-03-14,6M,0.053\n2024-03-14,1Y,0.05", 0.053),
    ],
)
def test_a_table_that_says_what_its_tenors_are_needs_no_config(xyz, table, rate):
    rates = xyz.write("y.csv", table).day().rates
    assert (rates.rates[0], rates.times[1]) == pytest.approx((rate, 1))


@pytest.mark.parametrize(
    "table",
    [
        "Treasury real yields\nDate,1 Yr,5 Yr\n2024-03-14,1.9,1.8",
        "date,tenor,yield\n2024-03-14,6M,5.3\n2024-03-14,1Y,5",
    ],
)
def test_one_that_does_not_is_asked_about(xyz, table):
    assert "for each tenor, but does not say of what" in xyz.write("y.csv", table).error()


def test_decimals_under_a_title_are_not_taken_as_percent(xyz):
    xyz.write("y.csv", "SOFR swaps\nDate,1Y,5Y\n2024-03-14,0.05,0.04")
    assert "a median rate of 0.045 is implausible" in xyz.error()
