import numpy as np
import pytest

WIDE = """
    Date,Ticker,RedCode,Tier,Ccy,DocClause,Spread6m,Spread1y,Spread5y,Recovery,Rating5y
    8-Nov-10,F,AAA111,SNRFOR,USD,MR,,4.1%,8.1%,39.5%,BB
    8-Nov-10,F,AAA111,SNRFOR,USD,XR,,4%,8%,39%,BB
    8-Nov-10,F,AAA111,SNRFOR,EUR,XR,3%,4.2%,8.2%,40%,BB
    8-Nov-10,F,AAA111,SUBLT2,USD,XR,,5%,9%,20%,BB
    8-Nov-10,F-Hertz,BBB222,SNRFOR,USD,XR,,1%,2%,40%,BB
    9-Nov-10,F,AAA111,SNRFOR,USD,XR,,,,40%,
"""


def test_one_curve_is_chosen_and_the_rest_are_counted(folder):
    day, blank = folder.write("m.csv", WIDE).days(tickers=["F"])
    assert (list(day.cds.tenor_months), list(day.cds.spread)) == ([12, 60], [0.04, 0.08])
    assert (list(day.cds.recovery), day.rows_dropped) == ([0.39, 0.39], 7)
    assert blank.cds_problem == "every CDS row was dropped: no spread or upfront (1)"
    assert folder.dropped("cds") == {
        "another curve is preferred on the day": 2,
        "EUR is not among cds_currencies": 3,
        "SUBLT2 is not among cds_tiers": 2,
        "no spread or upfront": 1,
        "ticker not selected": 1,
    }
    assert folder.audit.coverage[0]["cds"] == {"markit SNRFOR USD XR": 1}


@pytest.mark.parametrize(
    ("choice", "five_years"),
    [
        ({"cds_clauses": ["mr", "XR"]}, 0.081),
        ({"cds_currencies": ["EUR", "USD"]}, 0.082),
        ({"cds_tiers": ["SUBLT2"]}, 0.09),
    ],
)
def test_the_choice_follows_the_config(folder, choice, five_years):
    assert folder.write("m.csv", WIDE).days(**choice)[0].cds.spread[-1] == five_years


@pytest.mark.parametrize("identifier", ["f-hertz", "BBB222"])
def test_a_ticker_or_red_code_can_be_renamed(folder, identifier):
    days = folder.write("m.csv", WIDE).days(identifiers={identifier: "HTZ"})
    assert [day.ticker for day in days] == ["F", "F", "HTZ"]


def test_fixed_coupons_go_with_the_assumed_recovery(folder):
    folder.write(
        "m.csv",
        """
        Fixed Coupon

        Date,Ticker,RunningCoupon,Upfront1y,Upfront5y,RealRecovery,AssumedRecovery,ConvSpread5y
        08-APR-09,X,0.05,-3.5%,-12.5%,30%,40%,2.2%
        08-APR-09,X,0.01,1.1%,5.75%,30%,40%,2.25%
        """,
    )
    cds = folder.day().cds
    np.testing.assert_array_equal(cds.spread, [np.nan, 0.0225])
    assert (list(cds.upfront), set(cds.coupon), set(cds.recovery)) == (
        [0.011, 0.0575],
        {0.01},
        {0.4},
    )
    assert list(folder.day(cds_coupons_bp=[500]).cds.upfront) == [-0.035, -0.125]


def test_long_rows_prefer_par_spreads_and_the_primary_coupon(folder):
    folder.write(
        "m.csv",
        """
        date,ticker,runningcoupon,primarycoupon,tenor,parspread,convspreard,upfront,cdsrealrecovery
        2012-01-03,X,0.01,N,5Y,0.0601,0.061,0.2,0.35
        2012-01-03,X,0.05,Y,5Y,0.0602,0.062,0.04,0.35
        2012-01-03,X,0.05,Y,Spot,0.03,,,0.35
        2012-01-04,X,0.05,Y,5Y,,0.063,0.05,0.35
        """,
    )
    par, fixed = (day.cds for day in folder.days())
    np.testing.assert_array_equal(
        [par.spread, par.coupon, par.upfront], [[0.0602], [np.nan], [np.nan]]
    )
    np.testing.assert_array_equal(
        [fixed.spread, fixed.coupon, fixed.upfront], [[0.063], [0.05], [0.05]]
    )


def test_a_conventional_spread_is_never_taken_for_a_par_spread(folder):
    folder.write("m.csv", "date,ticker,tenor,convspreard\n2012-01-03,X,5Y,0.06\n")
    assert "no running coupon" in folder.error()
    assert list(folder.day(**folder.choices()["one of 5%"]).cds.coupon) == [0.05]


@pytest.mark.parametrize(
    ("spread", "recovery", "value"),
    [
        (207.5, 0.4, 0.02075),
        (0.02075, 0.4, 0.02075),
        (2.075, 0.4, None),
        (0.15, 40, None),
        (45, 10, None),
    ],
)
def test_bare_spreads_are_judged_by_size(folder, spread, recovery, value):
    folder.write("m.csv", f"date,ticker,par_spread_5y,recovery\n2024-01-02,F,{spread},{recovery}\n")
    if value is None:
        choices = folder.choices()
        assert len(choices) == 3
        for meaning, settings in choices.items():
            promised = float(meaning.removesuffix(" bp").replace(",", "")) / 1e4
            assert folder.day(**settings).cds.spread == pytest.approx([promised], rel=5e-3)
    else:
        assert list(folder.day().cds.spread) == [value]


@pytest.mark.parametrize(("rest", "spread"), [(",", 0.02), ("1%,1%", 0.01)])
def test_a_preferred_curve_of_one_tenor_gives_way_to_a_full_one(folder, rest, spread):
    header = "Date,Ticker,DocClause,Spread1y,Spread3y,Spread5y"
    folder.write("m.csv", f"{header}\n2010-11-08,GM,XR,{rest},1%\n2010-11-08,GM,MR,2%,2%,2%\n")
    assert list(folder.day().cds.spread) == [spread] * 3


def test_sources_do_not_mix_within_a_curve(folder):
    folder.write("m.csv", WIDE).write("c.csv", "date,ticker,tenor,spread_bp\n2010-11-08,F,3Y,600\n")
    assert list(folder.days()[0].cds.tenor_months) == [36]
    assert list(folder.days(cds_sources=["markit", "plain"])[0].cds.tenor_months) == [12, 60]
