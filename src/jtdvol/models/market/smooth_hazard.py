"""A smooth, positive hazard that reprices the CDS curve, or comes near when none can."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline
from scipy.optimize import least_squares

from jtdvol.models.arrays import Array, ModelError, not_negative, positive
from jtdvol.models.market.cds_quotes import MAX_HAZARD, CdsQuotes
from jtdvol.models.market.survival import SurvivalCurve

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


def hazard_shocks(
    quotes: CdsQuotes, curve: SurvivalCurve, noise: Array | float
) -> list[SmoothHazard]:
    """`curve`, as `fit_smooth_hazard` gave it, after independent shocks of one standard deviation.

    Each spread has one, whose size over the spread is `noise`. The last moves the hazard at time 0
    and no spread, by as much as costs a unit of roughness.
    """
    assert isinstance(curve, SmoothHazard), "only a smooth hazard has shocks"
    exact = (np.abs(quotes.errors(curve.survival)) <= TOLERANCE * quotes.spreads).all()
    accuracy = EXACT if exact else LOOSE
    jacobian = _Problem(quotes).jacobian(np.log(curve.coefficients), accuracy * quotes.spreads)
    response = np.linalg.pinv(jacobian)
    by_spread, by_roughness = np.hsplit(response, [len(quotes.spreads)])
    short_end = by_roughness @ by_roughness[0] / np.linalg.norm(by_roughness[0])
    shocks = [*(by_spread * noise / accuracy).T, short_end]
    return [replace(curve, coefficients=curve.coefficients * np.exp(shock)) for shock in shocks]


class _Problem:
    """Penalised least squares in the logs of the coefficients."""

    def __init__(self, quotes: CdsQuotes, short_end: float | None = None) -> None:
        self._quotes, self.horizon = quotes, float(quotes.legs.maturities.max())
        knots, identity = _knots(self.horizon, INTERVALS), np.eye(INTERVALS + 3)
        self._integrals = BSpline(knots, identity, 3).antiderivative()(quotes.legs.times)
        # Each coefficient is close to the hazard at the mean of its inner knots.
        self.places = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
        self._penalty = _roughness(np.log1p(self.places / BEND))
        self._wanted = np.zeros(len(self._penalty))
        if short_end is not None:
            self._penalty = np.vstack([self._penalty, identity[0] / EXACT])
            self._wanted = np.append(self._wanted, np.log(short_end) / EXACT)

    def residuals(self, logs: Array, scale: Array) -> Array:
        errors = self._quotes.errors(lambda _: np.exp(-self._integrals @ _coefficients(logs)))
        return np.append(errors / scale, self._penalty @ logs - self._wanted)

    def jacobian(self, logs: Array, scale: Array) -> Array:
        alive = np.exp(-self._integrals @ _coefficients(logs))
        by_alive = self._quotes.error_gradient(alive)
        by_logs = (by_alive * -alive) @ self._integrals * _coefficients(logs)
        return np.vstack([by_logs / scale[:, None], self._penalty])


def _coefficients(logs: Array) -> Array:
    return np.exp(np.clip(logs, -30, np.log(MAX_HAZARD)))


def _search(quotes: CdsQuotes, accuracy: float, short_end: float | None) -> SmoothHazard | None:
    problem = _Problem(quotes, short_end)
    # The credit triangle gives the start, and a loose fit the start of an exact one.
    spreads = np.interp(problem.places, quotes.legs.maturities, quotes.spreads)
    logs = np.log(spreads / (1 - quotes.recovery))
    for stage in sorted({LOOSE, np.sqrt(LOOSE * accuracy), accuracy}, reverse=True):
        options = {"method": "lm", "x_scale": 1.0, "max_nfev": 300}
        scale = stage * quotes.spreads
        fit = least_squares(problem.residuals, logs, problem.jacobian, args=(scale,), **options)
        logs = fit.x
    return SmoothHazard(problem.horizon, _coefficients(logs)) if fit.success else None


def _knots(horizon: float, intervals: int) -> Array:
    inner = BEND * np.expm1(np.linspace(0, np.log1p(horizon / BEND), intervals + 1))
    return np.pad(np.append(inner[:-1], horizon), 3, "edge")


def _roughness(u: Array) -> Array:
    """Rows whose squares sum to the integral of y''² + (TENSION y')², for y given at `u`."""
    gaps = np.diff(u)[:, None]
    slopes = np.diff(np.eye(len(u)), axis=0) / gaps
    bends = np.diff(slopes, axis=0) / np.sqrt((gaps[1:] + gaps[:-1]) / 2)
    return np.vstack([bends, TENSION * np.sqrt(gaps) * slopes])
