import numpy as np
import pytest

ONE, FIVE = "F CDS USD SR 1Y D14 Corp", "CFM1U5 Curncy"
SHAPES = {
    "wizard": [
        f"""
        Start Date,11/23/2005,
        End Date,,

        ,{ONE} ,{FIVE}
        ,Last Price,Last Price
        Dates,PX_LAST,PX_LAST
        11/23/2005,410.5,820
        11/24/2005,#N/A N/A,#N/A N/A
        11/25/2005,#N/A N/A,830
        """
    ],
    "two headers": [
        f"""
        \ufeffDates;{ONE};;{FIVE};
        Dates;PX_LAST;CHG_PCT_1D;PX_BID;PX_ASK
        23/11/2005;410.5;1.5;815;825
        25/11/2005;#N/A N/A;#N/A N/A;825;835
        """
    ],
    "one header": [f"Date,{ONE},{FIVE}\n38679,410.5,820\n38681,,830\n"],
    "blocks": [
        f"""
        {FIVE},,,{ONE},
        Date,PX_LAST,,Date,PX_LAST
        11/25/2005,830,,11/23/2005,410.5
        11/23/2005,820
        """
    ],
    "blocks of serials": [f",{FIVE},,,{ONE}\n38679,820,,38679,410.5\n38681,830,,,\n"],
    "a file each": [
        f"Security,{name}\nStart Date,11/23/2005 0:00\nEnd Date,11/25/2005 0:00\nPeriod,D\n\n"
        f"Date,PX_LAST\n{rows}"
        for name, rows in ((ONE, "11/23/2005,410.5\n"), (FIVE, "11/25/2005,830\n11/23/2005,820\n"))
    ],
    "joined names": [f"date,{ONE}-PX_LAST,{FIVE}-PX_LAST\n2005-11-23,410.5,820\n2005-11-25,,830\n"],
    "fields on top": [
        f"Ford Motor Corp\n,PX_LAST,\n,{ONE},{FIVE}\n2005-11-23,410.5,820\n2005-11-25,,830\n"
    ],
}


def history(folder, columns, *rows, name="b.csv"):
    securities, fields = zip(*columns, strict=True)
    lines = [",".join(["", *securities]), ",".join(["Dates", *fields]), *rows]
    return folder.write(name, "\n".join(lines))


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(folder, shape):
    for number, text in enumerate(SHAPES[shape]):
        folder.write(f"{number}.csv", text)
    found = [
        (d.ticker, str(d.date), list(d.cds.tenor_months), list(d.cds.spread)) for d in folder.days()
    ]
    assert found == [
        ("F", "2005-11-23", [12, 60], [0.04105, 0.082]),
        ("F", "2005-11-25", [60], [0.083]),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Date,{FIVE},\n2005-11-23,820,825\n", "column C: has values but no security or field"),
        (f"Date,{FIVE}\nsoon,820\n2005-11-23,820\n", "row 2, column A: 'soon' is not a date"),
        (f"Date,{FIVE}\n2005-11-23,0.082\n", "implausible for this layout's unit (bp)"),
        ("Date,CT123456 Curncy\n2005-11-23,820\n", "{bloomberg_cds: {CT123456 CURNCY: TICKER 5Y}}"),
        ("Date,ES1 Index\n2005-11-23,1250\n", "cannot use (ES1 INDEX)"),
        (",F US Equity\n,Market Cap\n2005-11-23,15000\n", "cannot use (MARKET CAP)"),
        ("Date,PX_LAST\n2005-11-23,8.2\n", "has Bloomberg fields but no security"),
        (f"{ONE},{FIVE}\n410,820\n411,830\n", "no column of dates"),
        (f"date,ticker,close\n2005-11-23,{FIVE},820\n", "is not a stock"),
    ],
)
def test_what_cannot_be_read_is_refused(one_day, text, message):
    assert message in one_day.write("b.csv", text).error()


def test_the_config_names_what_the_sheet_does_not(folder):
    folder.write("a.csv", "Date,CT123456 Curncy,CDAL1U3 Curncy\n2005-11-23,820,900\n")
    folder.write("b.csv", "Date,PX_LAST\n2005-11-23,700\n")
    settings = {
        "bloomberg_cds": {"CT123456": "DAL 5Y"},
        "files": {"b.csv": {"ticker": "DAL CDS USD SR 1Y Corp"}},
    }
    assert [day.ticker for day in folder.days(**settings)] == ["CDAL", "DAL"]
    assert folder.noted("identifiers: {CDAL: TICKER}")
    days = folder.days(identifiers={"CDAL": "DAL"}, **settings)
    assert (list(days[0].cds.tenor_months), list(days[0].cds.spread)) == (
        [12, 36, 60],
        [0.07, 0.09, 0.082],
    )


def test_a_moneyness_grid_becomes_out_of_the_money_options(one_day):
    fields = ["PX_LAST", "EQY_DVD_YLD_IND"]
    fields += [f"{t}_IMPVOL_{m}%MNY_DF" for t in ("30DAY", "18MTH") for m in ("97.5", "120")]
    for name in ("options.csv", "spot.csv"):
        one_day.path(name).unlink()
    columns = [("GM US Equity", field) for field in fields]
    history(one_day, columns, "2005-11-08,20,8,55.5,45,52,48", "2005-11-09,#N/A,8,55,45,52,48")
    day, closeless = one_day.days()
    assert 365 * day.options.maturity == pytest.approx([30, 30, 547, 547])
    assert list(day.options.strike) == [19.5, 24, 19.5, 24]
    assert list(day.options.implied_vol) == [0.555, 0.45, 0.52, 0.48]
    # The long forward is 20 exp(-0.04 x 1.5) = 18.8, below both strikes.
    assert list(day.options.call) == [False, True, True, True]
    assert "moneyness without a close (4)" in closeless.option_problem


def test_a_chain_needs_its_date_and_gives_the_stock_price(folder):
    folder.write(
        "c.csv",
        """
        symbol,strike,iv,last_price,expiry,type,underlying_price
        F US 01/19/08 P7.5 Equity,7.5,0.45,0.8,1/19/2008,Put,7.55
        F 1/19/08 C10,10,0.42,0.3,1/19/2008,Call,7.57
        F1 US 01/19/08 C10 Equity,10,0.9,2.3,1/19/2008,Call,9
        """,
    )
    assert "no quote date" in folder.error()
    day = folder.day(files={"c.csv": {"date": "2007-03-16"}})
    assert (day.ticker, day.spot) == ("F", pytest.approx(7.56))
    assert (list(day.options.implied_vol), list(day.options.price)) == ([0.45, 0.42], [0.8, 0.3])
    assert list(day.options.maturity) == [308 / 365] * 2
    assert folder.dropped("options") == {"non-standard contract": 1}


def test_rates_become_continuous_and_yield_to_a_zero_curve(one_day):
    columns = [(name, "PX_LAST") for name in ("US0003M Index", "USSW2 Curncy", "USGG2YR Index")]
    history(one_day, columns, "2005-11-08,4.3,4.9,4.4")
    assert list(one_day.day().rates.rates) == [0.04, 0.04]
    one_day.path("rates.csv").unlink()
    libor, *coupons = one_day.day().rates.discount([91 / 365, 0.5, 1, 1.5, 2])
    assert libor == pytest.approx(1 / (1 + 0.043 * 91 / 360), rel=1e-11)
    assert 0.049 / 2 * sum(coupons) + coupons[-1] == pytest.approx(1, abs=1e-11)


def test_other_closes_come_first_and_foreign_listings_stay_apart(one_day):
    history(
        one_day, [("GM US Equity", "PX_LAST"), ("GM GR Equity", "PX_LAST")], "2005-11-08,25.9,21"
    )
    assert one_day.day().spot == 25.86
    one_day.path("spot.csv").unlink()
    assert one_day.day().spot == 25.9


def test_points_upfront_are_not_taken_for_spreads(folder):
    history(folder, [(FIVE, "PX_LAST")], "2008-09-29,2400", "2008-09-30,48.5", "2008-10-01,51")
    assert "row 4: CFM1U5 CURNCY goes from 2400 to 48.5" in folder.error()
    curves = [day.cds for day in folder.days(**folder.suggestion())]
    np.testing.assert_array_equal([c.spread[0] for c in curves], [0.24, np.nan, np.nan])
    np.testing.assert_array_equal([c.upfront[0] for c in curves], [np.nan, 0.485, 0.51])
    assert curves[1].coupon[0] == 0.05


def test_weekends_are_dropped_and_filled_holidays_noted(folder):
    columns = [(f"F CDS USD SR {years}Y Corp", "PX_LAST") for years in (1, 3, 5)]
    rows = ("2005-11-23,4,6,8", "2005-11-24,4,6,8", "2005-11-25,4,6,9", "2005-11-26,4,6,9")
    assert [day.date.day for day in history(folder, columns, *rows).days()] == [23, 24, 25]
    assert folder.dropped("cds") == {"a weekend": 3}
    assert folder.noted("filled holidays do (2005-11-24)")
