"""Robust nonlinear least squares with ridge penalties that the data choose.

Coefficients have a normal prior, with one unknown size for each group. Those sizes and the size
of the noise maximise the evidence of the linearised problem, by MacKay's (1992) updates. The cost
of an error is bounded, so that a stale quote counts for little however far off it is.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf, dtrtri

from jtdvol.models.arrays import Array, Mask, ModelError

# An error of this many times the noise has about half the weight of a small one.
HALF_WEIGHT = 2.0
# The search ends when a full step would gain less than this in log probability, for each
# effective parameter. That leaves each within a seventh of its standard deviation.
SMALL_GAIN = 0.01
MOST_STEPS = 100
# Of a standard normal variable.
MEDIAN_SQUARE = 0.455


class Problem(Protocol):
    def errors(self, coefficients: Array) -> Array:
        """May raise `ModelError` far from the answer."""

    def jacobian(self) -> Array:
        """At the coefficients last given to `errors`, with a column for each."""

    def plain(self, jacobian: Array) -> tuple[Array, Array]:
        """Those errors and their `jacobian`, without any penalty that would pass for evidence."""


@dataclass(frozen=True, eq=False)
class Prior:
    group: NDArray[np.int64]
    size: Array
    """Each coefficient's standard deviation, over its group's size."""
    least: Array
    most: Array
    """The range of each group's size."""
    noise_range: tuple[float, float]
    measured: Mask
    """The errors that tell the size of the noise."""
    tolerated: Array
    """For each error, a size that keeps half its weight however small the noise is."""
    heeded: Mask | bool = True
    """False for an error that counts for nothing."""


@dataclass(frozen=True, eq=False)
class Estimate:
    coefficients: Array
    sizes: Array
    noise: float
    effective_parameters: float = 0.0
    steps: int = 0
    converged: bool = False
    cost: float = np.nan
    """Minus the log of the posterior, up to a constant."""


class Linear(NamedTuple):
    """The normal approximation about an estimate. Each coefficient is over its deviation."""

    deviations: Array
    root_weights: Array
    rows: Array
    factor: Array
    """The Cholesky factor of the coefficients' precision matrix."""

    @classmethod
    def of(cls, estimate: Estimate, prior: Prior, jacobian: Array, judged: Array) -> "Linear":
        """The errors `judged` set the weights."""
        deviations = _deviations(estimate, prior)
        root = np.sqrt(_weights(judged, estimate, prior)) / estimate.noise
        rows = jacobian * root[:, None]
        acting = rows[jacobian.any(1)]
        precision = acting.T @ acting * np.outer(deviations, deviations) + np.eye(len(deviations))
        factor, failed = dpotrf(precision, lower=True)
        if failed:
            raise ModelError("the direct fit's normal equations are singular")
        return cls(deviations, root, rows, factor)

    def step(self, errors: Array, coefficients: Array | float = 0.0) -> tuple[Array, float]:
        """Gauss-Newton's change, and what it would gain."""
        gradient = (self.root_weights * errors) @ self.rows * self.deviations
        gradient += coefficients / self.deviations
        change = -cho_solve((self.factor, True), gradient, check_finite=False)
        return change * self.deviations, -float(change @ gradient) / 2

    def covariance_root(self) -> Array:
        """Times its own transpose, it is the coefficients' covariance given the data."""
        return self.deviations[:, None] * dtrtri(self.factor, lower=True)[0].T


def search(problem: Problem, prior: Prior, start: Estimate, tuning: int) -> tuple[Estimate, Linear]:
    """Gauss-Newton from `start`. The sizes and the noise move in the first `tuning` steps only."""
    estimate, errors, converged = start, problem.errors(start.coefficients), False
    for number in range(MOST_STEPS):
        jacobian = problem.jacobian()
        if number < tuning:
            estimate = _tuned(estimate, prior, *problem.plain(jacobian))
        estimate = replace(estimate, steps=estimate.steps + 1)
        linear = Linear.of(estimate, prior, jacobian, errors)
        change, gain = linear.step(errors, estimate.coefficients)
        small = SMALL_GAIN * max(estimate.effective_parameters, 2)
        if converged := gain < small:
            break
        if (moved := _descend(problem, prior, estimate, errors, change, gain)) is None:
            # At a kink, such as a bound's, less than a standard deviation from the least cost.
            converged = gain < 50 * small
            break
        estimate, errors = moved
    return replace(estimate, converged=converged, cost=_cost(errors, estimate, prior)), linear


def _deviations(estimate: Estimate, prior: Prior) -> Array:
    return prior.size * estimate.sizes[prior.group]


def _cutoff(estimate: Estimate, prior: Prior) -> Array:
    return np.maximum(HALF_WEIGHT * estimate.noise, prior.tolerated) * np.sqrt(1.5)


def _weights(errors: Array, estimate: Estimate, prior: Prior) -> Array:
    return prior.heeded * (1 + (errors / _cutoff(estimate, prior)) ** 2) ** -1.5


def _cost(errors: Array, estimate: Estimate, prior: Prior) -> float:
    cutoff = _cutoff(estimate, prior)
    misfit = (prior.heeded * (cutoff / estimate.noise) ** 2) @ (
        1 - 1 / np.hypot(1, errors / cutoff)
    )
    return float(misfit + np.sum((estimate.coefficients / _deviations(estimate, prior)) ** 2) / 2)


def _tuned(estimate: Estimate, prior: Prior, errors: Array, jacobian: Array) -> Estimate:
    """The sizes and the noise, moved towards the best for the problem as it is linearised here."""
    expected = errors
    for _ in range(2):
        linear = Linear.of(estimate, prior, jacobian, expected)
        change = linear.step(errors, estimate.coefficients)[0]
        expected = errors + jacobian @ change
        # How far the quotes, and not the prior, fix each coefficient.
        fixed = 1 - (linear.covariance_root() ** 2).sum(1) / linear.deviations**2
        squares = np.bincount(prior.group, ((estimate.coefficients + change) / prior.size) ** 2)
        sizes = np.sqrt(squares / np.maximum(np.bincount(prior.group, fixed), 1e-12))
        weights = _weights(expected, estimate, prior)[prior.measured]
        spare = max(weights.mean() * (len(weights) - fixed.sum()), 1.0)
        own = expected[prior.measured]
        total = weights @ own**2
        if (np.abs(own) > prior.tolerated[prior.measured]).any():
            # Stale quotes inflate even a weighted mean square, and hardly move the median.
            total = min(total, weights.sum() * np.median(own**2) / MEDIAN_SQUARE)
        noise = np.sqrt(total / spare)
        # The linearisation holds only nearby, so nothing moves by more than a factor of two.
        sizes = np.clip(sizes, estimate.sizes / 2, estimate.sizes * 2)
        estimate = replace(
            estimate,
            sizes=np.clip(sizes, prior.least, prior.most),
            noise=max(float(np.clip(noise, *prior.noise_range)), estimate.noise / 2),
            effective_parameters=float(fixed.sum()),
        )
    return estimate


def _descend(
    problem: Problem, prior: Prior, estimate: Estimate, errors: Array, change: Array, gain: float
) -> tuple[Estimate, Array] | None:
    """The longest of the step's halvings that lowers the cost."""
    cost = _cost(errors, estimate, prior)
    for length in 0.5 ** np.arange(12):
        trial = replace(estimate, coefficients=estimate.coefficients + length * change)
        try:
            moved = problem.errors(trial.coefficients)
        except ModelError:
            continue
        if _cost(moved, trial, prior) < cost - 0.2 * length * gain:
            return trial, moved
    return None
