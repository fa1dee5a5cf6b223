import numpy as np
import pytest
import QuantLib as ql

from jtdvol.models.market.black import black_price, implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.tree import american_implied_vol


def quantlib_price(strike, years, vol, call, rate, dividend_yield):
    today = ql.Date(3, 1, 2006)
    ql.Settings.instance().evaluationDate = today
    count = ql.Actual365Fixed()
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        *(
            ql.YieldTermStructureHandle(ql.FlatForward(today, r, count))
            for r in (dividend_yield, rate)
        ),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), vol, count)),
    )
    option = ql.VanillaOption(
        ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike),
        ql.AmericanExercise(today, today + 365 * years),
    )
    option.setPricingEngine(ql.QdFpAmericanEngine(process))
    return option.NPV()


@pytest.mark.parametrize(
    ("strike", "years", "vol", "call", "rate", "dividend_yield"),
    [
        (100, 1, 0.3, False, 0.05, 0),
        (108, 2, 0.25, False, 0.06, 0.01),
        (60, 2, 0.8, False, 0.05, 0.02),
        (100, 2, 0.4, True, 0.02, 0.08),
        (110, 2, 0.15, False, 0.06, 0),
    ],
)
def test_the_vol_of_a_quantlib_american_price_comes_back(
    strike, years, vol, call, rate, dividend_yield
):
    market = Market.flat(100, rate, dividend_yield)
    price = quantlib_price(strike, years, vol, call, rate, dividend_yield)
    assert implied_vol(market, strike, years, price, call) > vol + 0.01
    assert american_implied_vol(market, strike, years, price, call) == pytest.approx(
        [vol], abs=1e-3
    )


def test_a_call_without_dividends_has_no_premium():
    market = Market.flat(100, 0.05)
    price = black_price(market, 110, 1, 0.4)
    assert american_implied_vol(market, 110, 1, price, True) == pytest.approx([0.4], abs=1e-9)


def test_a_price_at_its_exercise_value_has_no_vol():
    assert np.isnan(american_implied_vol(Market.flat(100, 0.05), 150, 1, 50, False)).all()
