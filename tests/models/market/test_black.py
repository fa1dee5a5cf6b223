import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from jtdvol.models.market.black import black_price, black_vega, implied_vol
from jtdvol.models.market.curves import Market

MARKET = Market.flat(100, 0.04, 0.02)


@pytest.mark.parametrize(("kind", "call"), [(ql.Option.Call, True), (ql.Option.Put, False)])
def test_price_and_vega_agree_with_quantlib(kind, call):
    theirs = ql.BlackCalculator(
        ql.PlainVanillaPayoff(kind, 90), 100 * np.exp(0.04), 0.3 * np.sqrt(2), np.exp(-0.08)
    )
    assert black_price(MARKET, 90, 2, 0.3, call) == pytest.approx(theirs.value(), rel=1e-12)
    assert black_vega(MARKET, 90, 2, 0.3) == pytest.approx(theirs.vega(2), rel=1e-12)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.floats(-12, 12), st.floats(1 / 365, 5), st.floats(0.01, 3))
def test_implied_vol_inverts_the_price_far_into_the_wings(deviations, t, vol):
    strike = MARKET.forward(t) * np.exp(deviations * vol * np.sqrt(t))
    price = black_price(MARKET, strike, t, vol, deviations >= 0)
    assert implied_vol(MARKET, strike, t, price, deviations >= 0) == pytest.approx(vol, rel=1e-8)


def test_prices_outside_the_arbitrage_bounds_have_no_vol():
    intrinsic = MARKET.discount(1) * (MARKET.forward(1) - 80)
    assert np.isnan(implied_vol(MARKET, 80, 1, [0, intrinsic, 99, -1, np.nan])).all()
