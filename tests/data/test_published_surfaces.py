"""The example that ships says what the papers print and what its README assumes."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from jtdvol.io.files import project_root
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.survival import Weibull

RAW = project_root() / "data/raw/published-surfaces"
PUBLISHED = project_root() / "data/published"
DATES = {"GM": dt.date(2005, 11, 8), "F": dt.date(2007, 3, 16)}


def rows(table, ticker):
    frame = pd.read_csv(RAW / f"{table}.csv")
    frame = frame[frame.date == DATES[ticker].isoformat()]
    assert table == "rates" or set(frame.ticker) == {ticker}
    if table == "options":
        frame = frame.assign(expiry=pd.to_datetime(frame.expiry))
        frame = frame.assign(days=(frame.expiry - pd.Timestamp(DATES[ticker])).dt.days)
    return frame


def market(ticker):
    spot, rates = rows("spot", ticker), rows("rates", ticker)
    curve = Curve(rates.days / 365, rates.rate)
    return Market(spot.close.item(), curve, Curve.flat(spot.dividend_yield.item()))


@pytest.mark.parametrize(
    ("ticker", "curve"), [("GM", Weibull(8.2788, 1.2610)), ("F", Weibull(8.5832, 1.2889))]
)
def test_cds_spreads_are_those_of_the_mean_weibull_curve(ticker, curve):
    cds = rows("cds", ticker)
    assert list(cds.tenor) == ["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"]
    assert set(cds.recovery) == {0.4}
    months = [6, 12, 24, 36, 48, 60, 84, 120]
    legs = CdsLegs.standard(DATES[ticker], months, market(ticker).rates)
    spreads = 1e4 * legs.par_spreads(curve.survival, 0.4)
    np.testing.assert_allclose(cds.spread_bp, spreads, rtol=0, atol=5.1e-5)


def test_gm_is_appendix_c():
    options, printed = rows("options", "GM"), pd.read_csv(PUBLISHED / "zhou/appendix-c.csv")
    assert len(options) == 82
    assert list(options.strike) == list(printed.strike)
    assert list(options.implied_vol) == list(printed.implied_vol)
    expiry = options.expiry.dt
    assert list(expiry.strftime("%Y-%m")) == list(printed.expiry_month)
    thirty_360 = expiry.year - 2005 + (expiry.month - 11) / 12 + (expiry.day - 8) / 360
    np.testing.assert_allclose(thirty_360, printed.time, rtol=0, atol=5e-5)
    assert np.abs(options.days / 365 - printed.time).max() < 0.005
    rates = rows("rates", "GM").set_index("days").rate
    assert list(rates[options.days]) == list(printed.rate)
    inputs, spot = pd.read_csv(PUBLISHED / "zhou/inputs.csv"), rows("spot", "GM")
    assert spot.close.item() == inputs.spot.item()
    assert spot.dividend_yield.item() == inputs.dividend_yield.item()


def test_ford_is_table_5():
    options, printed = rows("options", "F"), pd.read_csv(PUBLISHED / "hurd-yi/table5.csv")
    base = pd.read_csv(PUBLISHED / "hurd-yi/table1.csv").iloc[0]
    assert len(options) == 35
    np.testing.assert_allclose(options.strike, printed.moneyness * base.S0 / 100, rtol=1e-12)
    np.testing.assert_allclose(100 * options.implied_vol, printed.observed, rtol=1e-12)
    np.testing.assert_allclose(options.days, printed.months * 365 / 12, rtol=0, atol=2.5)
    assert rows("spot", "F")[["close", "dividend_yield"]].values.tolist() == [[base.S0, 0]]
    assert list(rows("rates", "F").rate) == [base.r]


@pytest.mark.parametrize("ticker", DATES)
def test_quotes_are_european_out_of_the_money_and_expire_on_weekdays(ticker):
    options = rows("options", ticker)
    above = options.strike >= market(ticker).forward(options.days / 365)
    assert list(options.type) == list(np.where(above, "call", "put"))
    assert set(options.exercise) == {"european"}
    assert options.expiry.dt.day_of_week.max() <= 4


def test_the_source_line_is_short_and_says_what_is_assumed():
    (line,) = (RAW / "SOURCE.txt").read_text(encoding="utf-8").splitlines()
    assert len(line) < 160
    assert "Published surfaces" in line
    assert "CDS curves are assumed" in line
