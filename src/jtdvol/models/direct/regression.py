"""Robust nonlinear least squares with ridge penalties that the data choose.

Coefficients have a normal prior, with one unknown size for each group. Those sizes and the size
of the noise maximise the evidence of the linearised problem, by MacKay's (1992) updates. Errors
have Cauchy's weights, so that a stale trade counts for little.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpotrf, dpotri

from jtdvol.models.arrays import Array, ModelError

# An error of this many times the noise has half the weight of a small one.
HALF_WEIGHT = 2.0
# The search ends when a full step would gain less than this in log probability.
SMALL_GAIN = 0.02
MOST_STEPS = 100


class Residuals(NamedTuple):
    """Vectors, or their derivatives with a column for each coefficient."""

    errors: Array
    """Of the data, whose noise is unknown."""
    penalties: Array
    """Further beliefs, each with a standard deviation of one."""


class Problem(Protocol):
    def residuals(self, coefficients: Array) -> Residuals:
        """May raise `ModelError` far from the answer."""

    def jacobian(self) -> Residuals:
        """At the coefficients last given to `residuals`."""


@dataclass(frozen=True, eq=False)
class Prior:
    group: NDArray[np.int64]
    size: Array
    """Each coefficient's standard deviation, over its group's size."""
    least: Array
    most: Array
    """The range of each group's size."""
    least_noise: float
    most_noise: float
    tolerated: Array
    """For each error, a size that keeps at least half its weight however small the noise is."""


@dataclass(frozen=True, eq=False)
class Estimate:
    coefficients: Array
    sizes: Array
    noise: float
    effective_parameters: float = 0.0
    steps: int = 0
    converged: bool = False


class _Step(NamedTuple):
    """Gauss-Newton's, and the normal approximation that it comes from."""

    change: Array
    gain: float
    variance: Array
    """Of each coefficient, given the data."""


def search(problem: Problem, prior: Prior, start: Estimate, tuning: int) -> Estimate:
    """Gauss-Newton from `start`. The sizes and the noise move in the first `tuning` steps only."""
    estimate, residuals = start, problem.residuals(start.coefficients)
    for number in range(MOST_STEPS):
        jacobian = problem.jacobian()
        if number < tuning:
            estimate = _tuned(estimate, prior, residuals, jacobian)
        estimate = replace(estimate, steps=estimate.steps + 1)
        step = _step(estimate, prior, residuals, jacobian, residuals.errors)
        if step.gain < SMALL_GAIN:
            return replace(estimate, converged=True)
        if (moved := _descend(problem, prior, estimate, residuals, step)) is None:
            # At a kink, such as a bound's, less than a standard deviation from the least cost.
            return replace(estimate, converged=step.gain < 0.5)
        estimate, residuals = moved
    return replace(estimate, converged=False)


def _deviations(estimate: Estimate, prior: Prior) -> Array:
    return prior.size * estimate.sizes[prior.group]


def _cutoff(estimate: Estimate, prior: Prior) -> Array:
    return np.maximum(HALF_WEIGHT * estimate.noise, prior.tolerated)


def _weights(errors: Array, estimate: Estimate, prior: Prior) -> Array:
    return 1 / (1 + (errors / _cutoff(estimate, prior)) ** 2)


def _cost(residuals: Residuals, estimate: Estimate, prior: Prior) -> float:
    """Minus the log of the posterior, up to a constant."""
    cutoff = _cutoff(estimate, prior)
    misfit = (cutoff / estimate.noise) ** 2 @ np.log1p((residuals.errors / cutoff) ** 2)
    size = np.sum((estimate.coefficients / _deviations(estimate, prior)) ** 2)
    return float(misfit + size + residuals.penalties @ residuals.penalties) / 2


def _step(
    estimate: Estimate, prior: Prior, residuals: Residuals, jacobian: Residuals, judged: Array
) -> _Step:
    """The errors `judged` set the weights. Each coefficient is solved for over its deviation."""
    deviations = _deviations(estimate, prior)
    root = np.sqrt(_weights(judged, estimate, prior)) / estimate.noise
    rows = np.vstack([jacobian.errors * root[:, None], jacobian.penalties]) * deviations
    gradient = np.append(root * residuals.errors, residuals.penalties) @ rows
    gradient += estimate.coefficients / deviations
    factor, failed = dpotrf(rows.T @ rows + np.eye(len(deviations)), lower=True)
    if failed:
        raise ModelError("the direct fit's normal equations are singular")
    lower = dpotri(factor, lower=True)[0]
    change = lower.diagonal() * gradient - lower @ gradient - gradient @ lower
    gain = -float(change @ gradient) / 2
    return _Step(change * deviations, gain, lower.diagonal() * deviations**2)


def _tuned(estimate: Estimate, prior: Prior, residuals: Residuals, jacobian: Residuals) -> Estimate:
    """The sizes and the noise, moved towards the best for the problem as it is linearised here."""
    expected = residuals.errors
    for _ in range(2):
        step = _step(estimate, prior, residuals, jacobian, expected)
        expected = residuals.errors + jacobian.errors @ step.change
        # How far the quotes, and not the prior, fix each coefficient.
        fixed = 1 - step.variance / _deviations(estimate, prior) ** 2
        squares = np.bincount(
            prior.group, ((estimate.coefficients + step.change) / prior.size) ** 2
        )
        sizes = np.sqrt(squares / np.maximum(np.bincount(prior.group, fixed), 1e-12))
        weights = _weights(expected, estimate, prior)
        spare = max(weights.mean() * (len(expected) - fixed.sum()), 1.0)
        noise = float(np.sqrt(weights @ expected**2 / spare))
        # The linearisation holds only nearby, so nothing moves by more than a factor of two.
        sizes = np.clip(sizes, estimate.sizes / 2, estimate.sizes * 2)
        estimate = replace(
            estimate,
            sizes=np.clip(sizes, prior.least, prior.most),
            noise=max(min(noise, prior.most_noise), estimate.noise / 2, prior.least_noise),
            effective_parameters=float(fixed.sum()),
        )
    return estimate


def _descend(
    problem: Problem, prior: Prior, estimate: Estimate, residuals: Residuals, step: _Step
) -> tuple[Estimate, Residuals] | None:
    """The longest of the step's halvings that lowers the cost."""
    cost = _cost(residuals, estimate, prior)
    for length in 0.5 ** np.arange(12):
        trial = replace(estimate, coefficients=estimate.coefficients + length * step.change)
        try:
            moved = problem.residuals(trial.coefficients)
        except ModelError:
            continue
        if _cost(moved, trial, prior) < cost - 0.2 * length * step.gain:
            return trial, moved
    return None
