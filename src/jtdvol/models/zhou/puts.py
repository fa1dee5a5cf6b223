"""Eq. (2.1): the firm's local variance, read directly from a table of put prices."""

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.curves import Market


def firm_variance(
    market: Market, strikes: ArrayLike, maturities: ArrayLike, puts: ArrayLike, barrier: float
) -> Array:
    """σ²(T, K + D(T)) from `puts`, which has a row per maturity and a column per strike.

    Differences are central, and one-sided on the edges, as in section 3.2. Where the prices allow
    arbitrage the result says so: it is negative under a calendar arbitrage, and NaN where they are
    not convex in the strike. `barrier` is D(0).

    Maturities are years, and the result is a variance a year in the shape of `puts`. Raises
    `ModelError` unless there are three increasing strikes, two increasing maturities, and a finite
    price for each pair.
    """
    strikes, maturities = positive("strikes", strikes), positive("maturities", maturities)
    puts = floats(puts)
    if strikes.ndim != 1 or maturities.ndim != 1 or puts.shape != (maturities.size, strikes.size):
        raise ModelError("puts need a row for each maturity and a column for each strike")
    if strikes.size < 3 or maturities.size < 2:
        raise ModelError("eq. (2.1) needs at least three strikes and two maturities")
    if (np.diff(strikes) <= 0).any() or (np.diff(maturities) <= 0).any():
        raise ModelError("strikes and maturities must increase")
    if not np.isfinite(puts).all():
        raise ModelError("put prices must be finite: fill the table first")

    t, instant = maturities[:, None], 1e-7
    r, q = (
        (curve.integral(t) - curve.integral(t - instant)) / instant
        for curve in (market.rates, market.dividends)
    )
    decay = np.gradient(puts, maturities, axis=0) + q * puts
    decay += (r - q) * strikes * np.gradient(puts, strikes, axis=1)
    bend = 2 * np.diff(np.diff(puts) / np.diff(strikes)) / (strikes[2:] - strikes[:-2])
    bend = np.pad(np.where(bend > 0, bend, np.nan), ((0, 0), (1, 1)), mode="edge")
    firm = strikes + positive("the barrier", barrier) * market.forward(t) / market.spot
    return 2 * decay / (bend * firm**2)
