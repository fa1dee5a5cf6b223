"""A smooth, positive hazard that reprices the CDS curve, or comes near when none can."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline
from scipy.optimize import least_squares

from jtdvol.models.arrays import Array, ModelError, not_negative, positive
from jtdvol.models.cds_quotes import MAX_HAZARD, CdsQuotes

INTERVALS = 18
# Knots are even in log(1 + t / BEND), about as the quoted tenors are.
BEND = 1.5
# The weight of log h's slope beside its curvature. It keeps the ends from running away.
TENSION = 0.5
# The relative error in a spread that weighs as much as a unit of roughness.
EXACT, LOOSE = 3e-5, 0.01
# A curve counts as repriced within this fraction of every spread.
TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class SmoothHazard:
    """A cubic B-spline hazard from 0 to `horizon` years, and constant after it.

    Its `coefficients` are positive, so the hazard is too.
    """

    horizon: float
    coefficients: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", positive("coefficients", self.coefficients))

    def hazard(self, t: ArrayLike) -> Array:
        """The rate of default a year, at `t` years."""
        return self._spline(np.minimum(not_negative("time", t), self.horizon))

    def survival(self, t: ArrayLike) -> Array:
        """The chance of no default within `t` years."""
        t = not_negative("time", t)
        beyond = self.coefficients[-1] * np.maximum(t - self.horizon, 0)
        return np.exp(-self._integral(np.minimum(t, self.horizon)) - beyond)

    @cached_property
    def _spline(self) -> BSpline:
        return BSpline(_knots(self.horizon, len(self.coefficients) - 3), self.coefficients, 3)

    @cached_property
    def _integral(self) -> BSpline:
        return self._spline.antiderivative()


@dataclass(frozen=True, eq=False)
class SmoothFit:
    curve: SmoothHazard
    miss_bp: float
    """The largest error in a spread, in basis points."""
    exact: bool
    """Every spread is repriced within `TOLERANCE` of itself."""


def fit_smooth_hazard(quotes: CdsQuotes, short_end: float | None = None) -> SmoothFit:
    """The smoothest positive hazard that reprices `quotes`.

    Stale or rounded spreads can leave no such hazard. Spreads are then taken to be good to about
    1%, so that the curve stays smooth, and the result says by how much it misses.

    Args:
        quotes: One day's CDS curve.
        short_end: Holds the hazard at time 0 to this rate. No contract is short enough to fix it.

    Raises:
        ModelError: The search does not converge.
    """
    for accuracy in (EXACT, LOOSE):
        curve = _search(quotes, accuracy, short_end)
        errors = np.abs(quotes.errors(curve.survival)) if curve else np.array(np.inf)
        if exact := bool((errors <= TOLERANCE * quotes.spreads).all()):
            break
    if curve is None:
        raise ModelError("the smooth hazard's fit did not converge")
    return SmoothFit(curve, 1e4 * float(errors.max()), exact)


def _search(quotes: CdsQuotes, accuracy: float, short_end: float | None) -> SmoothHazard | None:
    """Penalised least squares in the logs of the coefficients."""
    horizon = float(quotes.legs.maturities.max())
    knots = _knots(horizon, INTERVALS)
    identity = np.eye(INTERVALS + 3)
    integrals = BSpline(knots, identity, 3).antiderivative()(quotes.legs.times)
    # Each coefficient is close to the hazard at the mean of its inner knots.
    places = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
    penalty = _roughness(np.log1p(places / BEND))
    wanted = np.zeros(len(penalty))
    if short_end is not None:
        penalty = np.vstack([penalty, identity[0] / EXACT])
        wanted = np.append(wanted, np.log(short_end) / EXACT)

    def coefficients(logs: Array) -> Array:
        return np.exp(np.clip(logs, -30, np.log(MAX_HAZARD)))

    def residuals(logs: Array, scale: Array) -> Array:
        errors = quotes.errors(lambda _: np.exp(-integrals @ coefficients(logs)))
        return np.append(errors / scale, penalty @ logs - wanted)

    def jacobian(logs: Array, scale: Array) -> Array:
        alive = np.exp(-integrals @ coefficients(logs))
        by_logs = (quotes.error_gradient(alive) * -alive) @ integrals * coefficients(logs)
        return np.vstack([by_logs / scale[:, None], penalty])

    # The credit triangle gives the start, and a loose fit the start of an exact one.
    logs = np.log(np.interp(places, quotes.legs.maturities, quotes.spreads) / (1 - quotes.recovery))
    for stage in sorted({LOOSE, np.sqrt(LOOSE * accuracy), accuracy}, reverse=True):
        scale = stage * quotes.spreads
        fit = least_squares(
            residuals, logs, jacobian, method="lm", x_scale=1.0, args=(scale,), max_nfev=300
        )
        logs = fit.x
    return SmoothHazard(horizon, coefficients(logs)) if fit.success else None


def _knots(horizon: float, intervals: int) -> Array:
    inner = BEND * np.expm1(np.linspace(0, np.log1p(horizon / BEND), intervals + 1))
    return np.pad(np.append(inner[:-1], horizon), 3, "edge")


def _roughness(u: Array) -> Array:
    """Rows whose squares sum to the integral of y''² + (TENSION y')², for y given at `u`."""
    gaps = np.diff(u)[:, None]
    slopes = np.diff(np.eye(len(u)), axis=0) / gaps
    bends = np.diff(slopes, axis=0) / np.sqrt((gaps[1:] + gaps[:-1]) / 2)
    return np.vstack([bends, TENSION * np.sqrt(gaps) * slopes])
