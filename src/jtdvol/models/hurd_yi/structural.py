"""Section 2: the equity volatility that two structural models imply, over the asset volatility."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from jtdvol.models.arrays import Array, ModelError, floats, positive


def merton_assets(equity: Array, deviation: Array) -> Array:
    """Invert eq. (8): assets from equity, both over the discounted debt; `deviation` is σ √T."""
    equity, deviation = np.broadcast_arrays(equity, deviation)

    def value_and_slope(log_assets: Array) -> tuple[Array, Array]:
        d1 = log_assets / deviation + deviation / 2
        slope = np.exp(log_assets) * ndtr(d1)
        return slope - ndtr(d1 - deviation), slope

    return np.exp(_descend(value_and_slope, equity, np.log1p(equity)))


def merton_equity_vol(
    equity_to_debt: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike = 0.0
) -> Array:
    """σ_E / σ in Merton's model as a function of E / K, eqs. (8) and (9)."""
    maturity = positive("maturity", maturity)
    deviation = positive("asset volatility", asset_vol) * np.sqrt(maturity)
    equity = positive("equity", floats(equity_to_debt) * np.exp(floats(rate) * maturity))
    assets = merton_assets(equity, deviation)
    return assets * ndtr(np.log(assets) / deviation + deviation / 2) / equity


def leland_equity_vol(equity_to_debt: ArrayLike, x: ArrayLike) -> Array:
    """σ_E / σ in Leland's model as a function of E / b, for `x` = 2r / σ²: the root of eq. (15)."""
    equity, power = np.broadcast_arrays(positive("equity", equity_to_debt), positive("X", x))

    def value_and_slope(u: Array) -> tuple[Array, Array]:
        """Eq. (12) in u = log(V / V_B), where V_B / b = X / (X + 1)."""
        up, down = np.expm1(u), np.expm1(-power * u)
        return (power * up + down) / (power + 1), power * (up - down) / (power + 1)

    u = _descend(value_and_slope, equity, np.log((equity + 1) * (power + 1) / power))
    return value_and_slope(u)[1] / equity


def _descend(curve: Callable[[Array], tuple[Array, Array]], target: Array, start: Array) -> Array:
    """Newton's method from above, which cannot overshoot on a rising convex curve."""
    point = start
    for _ in range(800):
        value, slope = curve(point)
        point = point - (value - target) / slope
        if (np.abs(value - target) <= 1e-9 * target).all():
            return point
    raise ModelError("the equity is too small beside the debt to find the firm's value")
