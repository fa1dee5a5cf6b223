import numpy as np
import pytest

from jtdvol.models.companions.bayraktar.terms import expansion
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market

STRIKE, MATURITY = np.array([60.0, 95.0, 110.0, 150.0]), np.array([[0.2], [2.0]])
MARKET = Market.flat(100.0, 0.04, 0.02)


def leading(log_move=0.0):
    """Eq. (2.21): Black-Scholes with the intensity added to the rate."""
    market = Market.flat(100 * np.exp(log_move), 0.04 + 0.05, 0.02)
    return black_price(market, STRIKE, MATURITY, 0.3)


def test_corrections_match_numerical_derivatives():
    h = 5e-4
    c = {i: leading(i * h) for i in range(-2, 3)}
    first, second = (c[1] - c[-1]) / (2 * h), (c[1] - 2 * c[0] + c[-1]) / h**2
    third = (c[2] - 2 * c[1] + 2 * c[-1] - c[-2]) / (2 * h**3)
    # In log x, x d/dx is one derivative and x² d²/dx² is the second less the first.
    greeks = np.stack([third - second, second - first, first - c[0]], axis=-1)
    price, terms = expansion(MARKET, 0.3, 0.05, STRIKE, MATURITY, True)
    t = MATURITY[..., None]
    assert price == pytest.approx(c[0], rel=1e-12)
    assert terms[..., :3] == pytest.approx(-t * greeks, rel=1e-4, abs=1e-3)
    assert terms[..., 3:] == pytest.approx(t**2 * greeks, rel=1e-4, abs=1e-3)


def test_puts_keep_parity():
    call, put = (expansion(MARKET, 0.3, 0.05, STRIKE, MATURITY, side) for side in (True, False))
    parity = MARKET.discount(MATURITY) * (MARKET.forward(MATURITY) - STRIKE)
    assert call[0] - put[0] == pytest.approx(parity)
    assert (call[1] == put[1]).all()
