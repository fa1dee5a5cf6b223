"""Survival curves from one day's CDS quotes."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.market.cds_quotes import MAX_HAZARD, CdsQuotes
from jtdvol.models.market.survival import PiecewiseHazard, Weibull

Bounds = tuple[float, float]
C_BOUNDS: Bounds = (0.05, 1e4)
A_BOUNDS: Bounds = (0.1, 5.0)


@dataclass(frozen=True)
class WeibullFit:
    curve: Weibull
    rmse_bp: float
    at_bound: tuple[str, ...]


def fit_weibull(
    quotes: CdsQuotes, c_bounds: Bounds = C_BOUNDS, a_bounds: Bounds = A_BOUNDS
) -> WeibullFit:
    """The Weibull survival curve with the least squared errors in spread, as in section 5.

    Args:
        quotes: At least two tenors.
        c_bounds: The range of the scale c, in years.
        a_bounds: The range of the shape a.

    Returns:
        The `curve`, its `rmse_bp` in basis points, and the names of any parameters `at_bound`.

    Raises:
        ModelError: There is only one tenor, or the search does not converge.
    """
    maturities = quotes.legs.maturities
    if len(np.unique(maturities)) < 2:
        raise ModelError("a Weibull curve needs two CDS tenors")
    low, high = np.log([c_bounds, a_bounds]).T
    # The credit triangle makes the log cumulative hazard a line in log maturity.
    cumulative = np.log(quotes.spreads * maturities / (1 - quotes.recovery))
    a = np.clip(np.polyfit(np.log(maturities), cumulative, 1)[0], *a_bounds)
    start = np.clip([np.log(maturities).mean() - cumulative.mean() / a, np.log(a)], low, high)
    size = quotes.spreads.mean()

    def errors(logs: Array) -> Array:
        return quotes.errors(Weibull(*np.exp(logs)).survival) / size

    fit = least_squares(errors, start, bounds=(low, high), ftol=1e-10, xtol=1e-10, gtol=1e-12)
    if not fit.success:
        raise ModelError("the Weibull fit did not converge")
    curve = Weibull(*map(float, np.exp(fit.x)))
    touching = np.minimum(fit.x - low, high - fit.x) < 1e-4
    at_bound = tuple(name for name, hit in zip("ca", touching, strict=True) if hit)
    return WeibullFit(curve, quotes.rmse_bp(curve.survival), at_bound)


def bootstrap_hazard(quotes: CdsQuotes) -> PiecewiseHazard:
    """The stepped hazard that reprices every quote, found from the shortest tenor outwards.

    Raises:
        ModelError: The curve falls or rises too steeply for any hazard that is not negative.
    """
    knots = quotes.legs.maturities
    hazards = np.zeros(len(knots))

    def error(hazard: float, i: int) -> float:
        hazards[i:] = hazard
        return quotes.errors(PiecewiseHazard(knots, hazards).survival)[i]

    for i in range(len(knots)):
        if error(0.0, i) > 0:
            raise ModelError("the CDS curve falls too steeply for any non-negative hazard")
        if error(MAX_HAZARD, i) < 0:
            raise ModelError("the CDS curve rises too steeply for any hazard")
        hazards[i:] = brentq(error, 0.0, MAX_HAZARD, args=(i,), xtol=1e-14)
    return PiecewiseHazard(knots, hazards)
