"""Section 7.1's implicit finite differences, whose coarse grid gives the paper's column FD."""

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.companions.hurd_yi.model import HurdYi
from jtdvol.models.solvers.crank_nicolson import Chain

# The paper's steps, in dollars and years. It gives no upper boundary, so that one is ours.
STOCK_STEP, TIME_STEP, TOP = 0.5, 5 / 2400, 100.0
_STOCK = np.arange(0, TOP + STOCK_STEP, STOCK_STEP, dtype=float)


def implicit_bond(model: HurdYi, maturity: float, recovery: float) -> float:
    """The price of a bond of face 1 that recovers that fraction at `maturity` years, eq. (23)."""
    without_recovery = _value(model, np.ones(_STOCK.size), maturity, cash=1.0)
    recovered = recovery * (model.market.discount(maturity) - without_recovery)
    return float(without_recovery + recovered)


def implicit_call(model: HurdYi, strike: float, maturity: float) -> float:
    """The price in dollars of a call that expires in `maturity` years, eq. (24)."""
    return _value(model, np.maximum(_STOCK - strike, 0), maturity, cash=-strike)


def _value(model: HurdYi, payoff: Array, maturity: float, cash: float) -> float:
    """Eq. (3), read linearly at the spot. As in the paper, r is constant and q is zero.

    At the top node the payoff is so much `cash`, which is discounted, and the rest is stock.
    """
    # One damped step of the chain is two implicit ones.
    times = np.linspace(0, maturity, round(maturity / TIME_STEP / 2) + 1)
    above_zero, rate = np.maximum(_STOCK, STOCK_STEP), model.market.rates.integral(1.0)
    killing = rate + model.hazard(above_zero)
    variance = (model.local_vol(above_zero) * _STOCK) ** 2
    chain = Chain.of_diffusion(_STOCK, times, killing * _STOCK, variance, killing)
    at_top = payoff[-1] + cash * np.expm1(-rate * (maturity - times))
    values = chain.backward(payoff, upper=at_top, damped_steps=times.size)[0]
    return float(np.interp(model.market.spot, _STOCK, values))
