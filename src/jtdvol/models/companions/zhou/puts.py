"""Section 2.2: the firm's local variance, read from a table of puts or of their volatilities."""

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.market.curves import Market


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
    strikes, maturities, puts = _table(strikes, maturities, puts, "puts")
    t = maturities[:, None]
    r, q = _short_rates(market, t)
    decay = np.gradient(puts, maturities, axis=0) + q * puts
    decay += (r - q) * strikes * np.gradient(puts, strikes, axis=1)
    convexity = _positive_or_nan(_second_difference(puts, strikes))
    return 2 * decay / (convexity * _firm(market, strikes, t, barrier) ** 2)


def firm_variance_from_vols(
    market: Market, strikes: ArrayLike, maturities: ArrayLike, vols: ArrayLike, barrier: float
) -> Array:
    """σ²(T, K + D(T)) by section 2.2's second formula, from implied volatilities as decimals.

    It is eq. (2.1) with the put written by Black and Scholes. The table, the result, the marks
    of arbitrage and the errors raised are those of `firm_variance`, and `vols` must be positive.
    The thesis's d₁ has the short rates at T, where it needs their averages up to T.
    """
    strikes, maturities, vols = _table(strikes, maturities, vols, "vols")
    t, root_t = maturities[:, None], np.sqrt(maturities[:, None])
    r, q = _short_rates(market, t)
    d1 = np.log(market.forward(t) / strikes) / (positive("vols", vols) * root_t) + vols * root_t / 2
    skew = np.gradient(vols, strikes, axis=1)
    decay = vols / t + 2 * np.gradient(vols, maturities, axis=0) + 2 * (r - q) * strikes * skew
    # The put's second derivative in the strike, over its vega.
    convexity = _second_difference(vols, strikes) - d1 * root_t * skew**2
    convexity += (1 / (strikes * root_t) + d1 * skew) ** 2 / vols
    return decay / (_positive_or_nan(convexity) * _firm(market, strikes, t, barrier) ** 2)


def _table(
    strikes: ArrayLike, maturities: ArrayLike, values: ArrayLike, name: str
) -> tuple[Array, Array, Array]:
    strikes, maturities = positive("strikes", strikes), positive("maturities", maturities)
    values = floats(values)
    if strikes.ndim != 1 or maturities.ndim != 1 or values.shape != (maturities.size, strikes.size):
        raise ModelError(f"{name} need a row for each maturity and a column for each strike")
    if strikes.size < 3 or maturities.size < 2:
        raise ModelError("eq. (2.1) needs at least three strikes and two maturities")
    if (np.diff(strikes) <= 0).any() or (np.diff(maturities) <= 0).any():
        raise ModelError("strikes and maturities must increase")
    if not np.isfinite(values).all():
        raise ModelError(f"{name} must be finite: fill the table first")
    return strikes, maturities, values


def _short_rates(market: Market, t: Array) -> tuple[Array, Array]:
    """r(t) and q(t), just before `t`."""
    instant = 1e-7
    r, q = (
        (curve.integral(t) - curve.integral(t - instant)) / instant
        for curve in (market.rates, market.dividends)
    )
    return r, q


def _second_difference(values: Array, strikes: Array) -> Array:
    """Along each row. An edge takes its neighbour's."""
    inner = 2 * np.diff(np.diff(values) / np.diff(strikes)) / (strikes[2:] - strikes[:-2])
    return np.pad(inner, ((0, 0), (1, 1)), mode="edge")


def _positive_or_nan(convexity: Array) -> Array:
    return np.where(convexity > 0, convexity, np.nan)


def _firm(market: Market, strikes: Array, t: Array, barrier: float) -> Array:
    """K + D(t). The barrier grows with the forward."""
    return strikes + positive("the barrier", barrier) * market.forward(t) / market.spot
