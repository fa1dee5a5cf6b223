"""Rates from the Federal Reserve and the Treasury, and closes from CRSP and Yahoo."""

import datetime as dt

import numpy as np
import pytest
from scipy.optimize import brentq

from jtdvol.data import store
from jtdvol.data.canonical.strip import zero_rates
from jtdvol.models.market.curves import Market


@pytest.fixture
def xyz(folder):
    """One call on 14 March 2019, which expires in 99 days."""
    return folder.write("o.csv", "date,symbol,bid,ask\n2019-03-14,XYZ190621C00050000,3.1,3.3")


def carry(day):
    """The forward over what it would be with no dividends."""
    market, t = Market(day.spot, day.rates, day.dividends), day.options.maturity[0]
    return market.forward(t) * market.discount(t) / day.spot


def test_the_feds_zero_yields_come_before_par_yields(xyz):
    xyz.write(
        "feds200628.csv",
        """
        "Note: not an official release."

        Series,Compounding Convention,Mnemonic(s)
        Zero-coupon yield,Continuously Compounded,SVENYXX

        Date,BETA0,SVEN1F01,SVENF01,SVENPY01,SVENY01,SVENY02,SVENY30,TAU2
        1961-06-14,3.9,3.8,3.5,3.0,2.98,3.37,NA,-999.99
        2019-03-14,3.9,2.3,2.4,2.52,2.50,2.45,NA,9.5
        """,
    ).write("fred.csv", "DATE,DGS5\n2019-03-14,2.43")
    rates = xyz.day().rates
    assert (list(rates.times), list(rates.rates)) == ([1, 2], [0.025, 0.0245])


PAR = {
    "treasury": ['Date,"3 Mo","1 Yr","5 Yr"\n03/14/2019,2.45,3.52,5.43\n03/13/2019,2.4,N/A,2.4'],
    "fred": ["observation_date,DGS3MO,DGS1,DGS5\n2019-03-14,2.45,3.52,5.43\n2019-03-15,.,.,."],
    "fred, a file each": [
        f"DATE,{series}\n2019-03-14,{value}"
        for series, value in (("DGS3MO", 2.45), ("DGS1", 3.52), ("DGS5", 5.43))
    ],
    "fred, saved by pandas": [",DGS3MO,DGS1,DGS5\n2019-03-14,2.45,3.52,5.43"],
    "h15": [
        """
        "Unit:","Percent:_Per_Year","Percent:_Per_Year","Percent:_Per_Year"
        "Multiplier:","1","1","1"
        "Unique Identifier: ","H15/H15/RIFLGFCM03_N.B","H15/H15/RIFLGFCY01_N.B","H15/H15/RIFLGFCY05_N.B"
        "Time Period","RIFLGFCM03_N.B","RIFLGFCY01_N.B","RIFLGFCY05_N.B"
        2019-03-13,ND,ND,ND
        2019-03-14,2.45,3.52,5.43
        """  # noqa: E501
    ],
    "bloomberg": ["Date,USGG3M Index,H15T1Y Index,USGG5YR Index\n2019-03-14,2.45,3.52,5.43"],
}


@pytest.mark.parametrize("source", PAR)
def test_par_yields_give_a_curve_that_prices_their_bonds_at_par(xyz, source):
    for number, text in enumerate(PAR[source]):
        xyz.write(f"{number}.csv", text)
    rates = xyz.day().rates
    assert list(rates.times) == [91 / 365, 1, 5]
    assert rates.rates[0] == pytest.approx(2 * np.log(1 + 0.0245 / 2), abs=1e-12)
    for years, coupon in ((1, 0.0352), (5, 0.0543)):
        discounts = rates.discount(np.arange(1, 2 * years + 1) / 2)
        assert coupon / 2 * discounts.sum() + discounts[-1] == pytest.approx(1, abs=1e-10)


def test_stripping_agrees_with_the_textbook_recursion():
    coupons, discounts = np.array([0.01, 0.02, 0.035, 0.04]), []
    for coupon in coupons:
        discounts.append((1 - coupon / 2 * sum(discounts)) / (1 + coupon / 2))
    times = np.arange(1, 5) / 2
    zero = zero_rates(times, coupons[None], np.ones(4, bool))[0]
    assert zero == pytest.approx(-np.log(discounts) / times, abs=1e-13)


def test_a_yield_that_no_curve_fits_is_counted(xyz):
    assert len(xyz.write("r.csv", "DATE,DGS20,DGS30\n2019-03-14,1,40").day().rates.times) == 1
    assert xyz.dropped("rates") == {"no zero rate fits it and the shorter yields": 1}


def test_the_treasurys_six_weeks_are_not_fifteen_months(xyz):
    xyz.write("t.csv", 'Date,"1 Mo","1.5 Month"\n03/14/2019,0.01,0.02')
    assert list(365 * xyz.day().rates.times) == pytest.approx([30, 45])


def test_two_instruments_of_one_maturity_are_no_conflict(xyz):
    names = "US0012M Index,USSW1 Curncy,USSW2 CMPN Curncy,USSW2 BGN Curncy"
    rates = xyz.write("b.csv", f"Date,{names}\n2019-03-14,2.85,2.6,2.4,2.5").day().rates
    libor = np.log1p(0.0285 * 365 / 360)

    def swap(zero):
        times = np.arange(1, 5) / 2
        discounts = np.exp(-times * np.interp(times, [1, 2], [libor, zero]))
        return 0.0125 * discounts.sum() + discounts[-1] - 1

    assert rates.rates == pytest.approx([libor, brentq(swap, 0, 1)], abs=1e-11)
    assert xyz.dropped("rates") == {"another instrument of the maturity is preferred": 2}


def test_freds_sheet_of_notes_is_ignored(xyz):
    xyz.workbook("readme.xlsx", [["FRED Graph Observations"], ["DGS1", "Market Yield, Percent"]])
    assert xyz.day().rates is None


@pytest.fixture
def with_rates(xyz):
    return xyz.write("r.csv", "date,days,rate\n2019-03-14,30,0.025")


def test_crsp_closes_returns_and_a_dividend_before_a_split(with_rates):
    folder = with_rates.write(
        "dsf.csv",
        """
        PERMNO,date,TICKER,DISTCD,DIVAMT,PRC,RET,CFACPR
        99999,20190110,XYZ,1232,1.0,100,C,2
        99999,20190110,XYZ,1272,3.0,100,C,2
        99999,20190313,XYZ,,,99,-66,2
        99999,20190314,XYZ,5523,0,-50,0.0101,1
        """,
    )
    day = folder.day()
    assert (day.spot, day.dividend_source) == (50, "dividends")
    # The quarterly dollar is 50 cents a new share, and comes once more before the expiry.
    assert carry(day) == pytest.approx(1 - 0.5 / 50)
    assert store.load_returns(folder.out, "XYZ")[1] == pytest.approx([np.log(100 / 99)])


def test_a_dividend_declared_within_the_period_counts_though_paid_after_it(with_rates):
    folder = with_rates.write(
        "dsf.csv",
        """
        PERMNO,Names Date,Ticker Symbol,Declaration Date,Dividend Cash Amount,Price or Bid/Ask Average
        99999,20190314,XYZ,,,50
        99999,20190410,XYZ,20190301,0.5,51
        """,  # noqa: E501
    )
    expected = 1 - 0.5 * np.exp(-0.025 * 27 / 365) / 50
    assert carry(folder.day(end=dt.date(2019, 3, 14))) == pytest.approx(expected)
    folder.write("dsf.csv", "PERMNO,DlyCalDt,Ticker,DlyPrc\n99999,20190314,XYZ,50")
    folder.write("a.csv", "PERMNO,DISTCD,DIVAMT,DCLRDT,EXDT\n99999,1212,0.5,20190301,20190410")
    assert carry(folder.day()) == pytest.approx(expected)


def test_a_bare_permno_is_named_by_the_config(xyz):
    assert xyz.write("dsf.csv", "permno,date,prc\n99999,20190314,50").day().spot is None
    assert xyz.noted("identifiers: {PERMNO99999: TICKER}")
    assert xyz.day(identifiers={"PERMNO99999": "XYZ"}).spot == 50


YAHOO = {
    "p.csv": "Price,Close,Volume\n\nTicker,XYZ,XYZ\n\nDate,,\n2019-03-13,49.5,9\n2019-03-14,50,9",
    "two.csv": """
        Price,Adj Close,Adj Close,Close,Close
        Ticker,ABC,XYZ,ABC,XYZ
        Date,,,,
        2019-03-13,7,40,8,49.5
        2019-03-14,7,41,8,50
        """,
    "grouped.csv": """
        Ticker,XYZ,XYZ,ABC,ABC
        Price,Open,Close,Open,Close
        Date,,,,
        2019-03-13,49,49.5,7,8
        2019-03-14,49,50,7,8
        """,
    "XYZ.csv": "Date,Open,Close,Adj Close\n2019-03-13,49,49.5,40\n2019-03-14,49,50,41",
    "XYZ_history.csv": """
        Date,Close,Adj Close,Dividends,Stock Splits
        2019-03-13 00:00:00-04:00,12.375,10,0,0
        2019-03-14 00:00:00-04:00,12.5,10,0,0
        2020-08-31 00:00:00-04:00,13,12,0,4
        """,
}


@pytest.mark.parametrize("name", YAHOO)
def test_yahoos_closes_are_those_of_the_day(xyz, name):
    assert xyz.write(name, YAHOO[name]).day(end=dt.date(2019, 3, 14)).spot == 50
    assert store.load_returns(xyz.out, "XYZ")[1] == pytest.approx([np.log(50 / 49.5)])
    assert xyz.noted("auto_adjust=False") == (name in ("p.csv", "grouped.csv"))


def test_closes_that_may_be_adjusted_give_way_to_the_price_beside_the_options(xyz):
    xyz.write("o.csv", "date,symbol,last,underlying\n2019-03-14,XYZ190621C00050000,3.2,53")
    assert xyz.write("p.csv", YAHOO["p.csv"]).day().spot == 53


def test_yahoos_dividends_are_undivided_by_later_splits(with_rates):
    with_rates.write(
        "XYZ.csv",
        """
        Date,Close,Adj Close,Dividends,Stock Splits
        2018-10-10,24,20,0.25,0
        2019-01-10,24,20,0.25,0
        2019-03-14,25,20,0,0
        2020-08-31,26,25,0,2
        """,
    )
    assert carry(with_rates.day()) == pytest.approx(1 - 0.5 / 50)
