from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose

from jtdvol import JDCEV, VGSSD, Market, ModelError, Recovery, Weibull, option_prices
from jtdvol.models.market.curves import Curve
from jtdvol.models.solvers.cash_dividends import CashDividendStock

# Computed apart from this code, and good to about 0.003. The spot is 100 and p is -1.5.
REFERENCE = pd.read_csv(Path(__file__).with_name("american_reference.csv"))
CASES = dict(list(REFERENCE.groupby(["vol", "beta", "f", "r", "q"])))


def constant(value):
    return lambda *arrays: np.full(np.broadcast(*arrays).shape, value)


def quantlib_american(strike, days, call, vol, rate, dividend_yield, dividends=()):
    today = ql.Settings.instance().evaluationDate = ql.Date(3, 1, 2006)
    count = ql.Actual365Fixed()
    curves = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, x, count)) for x in (dividend_yield, rate)
    )
    vols = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), vol, count))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), *curves, vols)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, float(strike))
    option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + int(days)))
    if dividends:
        paid = ql.DividendVector([today + d for d, _ in dividends], [x for _, x in dividends])
        option.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, paid, 800, 400))
    else:
        option.setPricingEngine(ql.QdFpAmericanEngine(process))
    return option.NPV()


@pytest.mark.parametrize("case", CASES)
def test_prices_with_default_match_the_reference(case):
    (vol, beta, f, r, q), rows = case, CASES[case]
    contract = rows.strike, rows.maturity, rows.type == "call"
    prices = option_prices(
        Market.flat(100, r, q), lambda s, t: vol * (s / 100) ** beta, constant(f), -1.5, *contract
    )
    assert_allclose(prices.european, rows.european, atol=0.004)
    assert_allclose(prices.american, rows.american, atol=0.004)


@pytest.mark.parametrize(("rate", "dividend_yield"), [(0.06, 0.0), (0.02, 0.08)])
def test_with_no_hazard_they_match_quantlib(rate, dividend_yield):
    strike, days, call = (x.ravel() for x in np.meshgrid([70, 100, 125], [30, 730], [False, True]))
    market = Market.flat(100, rate, dividend_yield)
    ours = option_prices(market, constant(0.3), constant(0), -1.5, strike, days / 365, call)
    theirs = [
        quantlib_american(*row, 0.3, rate, dividend_yield)
        for row in zip(strike, days, call, strict=True)
    ]
    assert_allclose(ours.american, theirs, atol=0.004)


def test_the_recovered_model_prices_american_options_from_its_own_sigma_and_f():
    rows = CASES[0.5, -0.75, 125, 0.04, 0.02]
    truth = JDCEV(Market.flat(100, 0.04, 0.02), a=0.5 * 100**0.75, beta=-0.75, b=0.0, c=0.5)
    model = Recovery(truth.market, truth, truth.law, -1.5)
    prices = model.american(rows.strike, rows.maturity, rows.type == "call")
    assert_allclose(prices, rows.american, atol=0.01)


def test_vgssd_prices_a_put_above_the_european_and_refuses_where_it_has_no_f():
    model = Recovery(Market.flat(100, 0.04), Weibull(8.3, 1.26), VGSSD(0.28, 0.9, -0.36, 0.5))
    european = model.call(100, 0.5) - 100 + 100 * np.exp(-0.02)
    assert 0.1 < model.american(100, 0.5, call=False) - european < 100 * (1 - np.exp(-0.02))
    assert model.american(100, 0.5, call=True) == pytest.approx(model.call(100, 0.5), abs=1e-6)
    with pytest.raises(ModelError, match="infinite"):
        model.american(100, 5, call=False)


@pytest.mark.parametrize(("vol", "f"), [(np.nan, 1.0), (0.3, -1.0)])
def test_coefficients_out_of_range_are_refused(vol, f):
    with pytest.raises(ModelError):
        option_prices(Market.flat(100), constant(vol), constant(f), -1.5, 100, 1, True)


def test_the_cash_dividend_stock_matches_quantlib_and_with_default_the_reference():
    strike, call = np.array([80.0, 100, 80, 110]), np.array([True, True, False, False])
    ex_days = np.array([50, 141, 232, 323])
    stock = CashDividendStock(
        100, Curve.flat(0.03), constant(0.3), constant(0.0), ex_days / 365, 1.5
    )
    dividends = [(int(day), 1.5) for day in ex_days]
    theirs = [
        quantlib_american(k, 365, c, 0.3, 0.03, 0, dividends)
        for k, c in zip(strike, call, strict=True)
    ]
    assert_allclose(stock.american(strike, np.ones(4), call), theirs, atol=0.015)

    rows = CASES[0.25, -0.3, 10, 0.05, 0]
    coefficients = (
        lambda s, t: 0.25 * (s / 100) ** -0.3 + 0 * t,
        lambda s, t: 10 * s**-1.5 + 0 * t,
    )
    stock = CashDividendStock(100, Curve.flat(0.05), *coefficients, np.empty(0), 0.0)
    contract = rows.strike.to_numpy(), rows.maturity.to_numpy(), (rows.type == "call").to_numpy()
    assert_allclose(stock.american(*contract), rows.american, atol=0.015)


def test_a_cash_dividend_leaves_a_constant_hazards_survival_alone():
    stock = CashDividendStock(
        100, Curve.flat(0.03), constant(0.2), constant(0.1), np.array([0.3, 0.9]), 2
    )
    t = np.array([0.1, 0.5, 2.0])
    assert_allclose(stock.survival_curve(2.0)(t), np.exp(-0.1 * t), rtol=1e-4)
