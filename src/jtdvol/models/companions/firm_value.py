"""The firm's value behind a given equity value, for the structural models."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from jtdvol.models.arrays import Array, ModelError


def merton_assets(equity: Array, deviation: Array) -> Array:
    """The assets on which a call struck at the debt is worth `equity`, as in Merton (1974).

    Equity and assets are both over the discounted debt, and `deviation` is σ √T. Raises
    `ModelError` if the equity is too small to invert.
    """
    equity, deviation = np.broadcast_arrays(equity, deviation)

    def value_and_slope(log_assets: Array) -> tuple[Array, Array]:
        d1 = log_assets / deviation + deviation / 2
        slope = np.exp(log_assets) * ndtr(d1)
        return slope - ndtr(d1 - deviation), slope

    return np.exp(invert_equity(value_and_slope, equity, np.log1p(equity)))


def invert_equity(
    value_and_slope: Callable[[Array], tuple[Array, Array]], equity: Array, start: Array
) -> Array:
    """The point at which a rising convex curve of equity values reaches `equity`.

    Newton's method cannot overshoot on such a curve if `start` lies above the answer. Raises
    `ModelError` if it does not arrive.
    """
    point = start
    for _ in range(800):
        value, slope = value_and_slope(point)
        point = point - (value - equity) / slope
        if (np.abs(value - equity) <= 1e-9 * equity).all():
            return point
    raise ModelError("the equity is too small beside the debt to find the firm's value")
