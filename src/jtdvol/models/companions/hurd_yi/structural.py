"""Section 2: the equity volatility that two structural models imply, over the asset volatility."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from jtdvol.models.arrays import Array, floats, positive
from jtdvol.models.companions.firm_value import invert_equity, merton_assets


def merton_equity_vol(
    equity_to_debt: ArrayLike, asset_vol: ArrayLike, maturity: ArrayLike, rate: ArrayLike = 0.0
) -> Array:
    """Equity volatility over asset volatility in Merton's model, eqs. (8) and (9).

    `equity_to_debt` is E / K, the debt is due in `maturity` years, and `asset_vol` and `rate` are
    decimals. Raises `ModelError` unless the first three are positive.
    """
    maturity = positive("maturity", maturity)
    deviation = positive("asset volatility", asset_vol) * np.sqrt(maturity)
    equity = positive("equity", floats(equity_to_debt) * np.exp(floats(rate) * maturity))
    assets = merton_assets(equity, deviation)
    return assets * ndtr(np.log(assets) / deviation + deviation / 2) / equity


def leland_equity_vol(equity_to_debt: ArrayLike, x: ArrayLike) -> Array:
    """Equity volatility over asset volatility in Leland's model: the root of eq. (15).

    `equity_to_debt` is E / b, where b is the value of the coupons after tax, and `x` is 2r / σ².
    Raises `ModelError` unless both are positive.
    """
    equity, power = np.broadcast_arrays(positive("equity", equity_to_debt), positive("X", x))

    def value_and_slope(u: Array) -> tuple[Array, Array]:
        """Eq. (12) in u = log(V / V_B), where V_B / b = X / (X + 1)."""
        up, down = np.expm1(u), np.expm1(-power * u)
        return (power * up + down) / (power + 1), power * (up - down) / (power + 1)

    u = invert_equity(value_and_slope, equity, np.log((equity + 1) * (power + 1) / power))
    return value_and_slope(u)[1] / equity
