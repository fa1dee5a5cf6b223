"""The three calibrations of JDCEV: constants, steps at a given skew, and steps with the skew."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, least_squares, minimize

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.companions.jdcev.problem import STEPS, Problem
from jtdvol.models.interface import Observations
from jtdvol.models.market.at_the_money import nearest_forward
from jtdvol.models.piecewise import Steps

# A match is exact when no volatility, and no spread times CDS_WEIGHT, misses by more.
MATCH_TOLERANCE = 1e-8
# SLSQP starts from a unit Hessian, which this makes about right for β and c.
_SKEW_SCALE = 1000.0
_UNFINISHED = "the search stopped before it converged"


class Fit(NamedTuple):
    """The arguments of `JDCEV` that follow its market."""

    a: float | Steps
    beta: float
    b: float | Steps
    c: float
    notes: tuple[str, ...]


def fit_constants(observed: Observations) -> Fit:
    """The constants that minimise the mean square of volatility plus weighted spread errors.

    Raises `ModelError` if the day has no options, or fewer than four quotes.
    """
    problem = Problem(observed, stepwise=False)
    problem.require_quotes()
    x, notes = _least_squares(problem)
    clock = problem.clock(problem.trial(x))
    return _fit(problem, x, notes)._replace(a=clock.a.values.item(), b=clock.b.values.item())


def fit_steps(observed: Observations) -> Fit:
    """The β and c that fit the skew best, among the models that match both term structures.

    If none matches, this returns the least-squares fit with a note. Raises `ModelError` if the
    day lacks options or CDS, or has fewer quotes than parameters.
    """
    problem = Problem(observed, stepwise=True)
    problem.require_quotes()
    options = slice(count := len(problem.option_rows))
    matched = np.append(nearest_forward(observed), problem.cds_rows)

    def objective(x: Array) -> float:
        return float(np.sum(problem.errors(x)[options] ** 2)) * _SKEW_SCALE / count

    def gradient(x: Array) -> Array:
        slope = problem.errors(x)[options] @ problem.jacobian(x)[options]
        return 2 * slope * _SKEW_SCALE / count

    constraint = {
        "type": "eq",
        "fun": lambda x: problem.errors(x)[matched],
        "jac": lambda x: problem.jacobian(x)[matched],
    }
    result = minimize(
        objective,
        problem.start(),
        method="SLSQP",
        jac=gradient,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=constraint,
        options={"ftol": MATCH_TOLERANCE / 2, "maxiter": 20},
    )
    if np.abs(problem.errors(result.x)[matched]).max() <= MATCH_TOLERANCE:
        return _fit(problem, result.x, () if result.success else (_UNFINISHED,))
    x, notes = _least_squares(problem)
    miss = problem.worst_miss(x, matched)
    return _fit(problem, x, (f"no exact match was found, so this is a best fit: {miss}", *notes))


def match(observed: Observations, beta: float, c: float) -> Fit:
    """The a(t) and b(t) that reprice each CDS and each expiry's quote nearest the forward.

    Raises `ModelError`, with the worst miss, if there are none at this β and c.
    """
    anchors = np.isin(np.arange(len(observed.options)), nearest_forward(observed))
    problem = Problem(replace(observed, options=observed.options.where(anchors)), stepwise=True)

    def with_skew(steps: Array) -> Array:
        return np.append([beta, c], steps)

    solved = least_squares(
        lambda steps: problem.errors(with_skew(steps)),
        problem.start()[STEPS],
        lambda steps: problem.jacobian(with_skew(steps))[:, STEPS],
        (problem.lower[STEPS], problem.upper[STEPS]),
        method="dogbox",
        gtol=1e-15,
        max_nfev=60,
    )
    x = with_skew(solved.x)
    if np.abs(problem.errors(x)).max() > MATCH_TOLERANCE:
        rows = np.append(problem.option_rows, problem.cds_rows)
        causes = problem.worst_miss(x, rows), *problem.on_bounds(x, STEPS)
        raise ModelError(f"no a(t) and b(t) match at beta {beta:g}, c {c:g}: {'; '.join(causes)}")
    return _fit(problem, x, (), searched=STEPS)


def _least_squares(problem: Problem) -> tuple[Array, tuple[str, ...]]:
    """Options and CDS each enter by their mean square, so neither outvotes the other."""
    counts = [len(problem.option_rows), len(problem.cds_rows)]
    weights = 1 / np.sqrt(np.repeat(counts, counts))
    result = least_squares(
        lambda x: weights * problem.errors(x),
        problem.start(),
        lambda x: weights[:, None] * problem.jacobian(x),
        (problem.lower, problem.upper),
        x_scale="jac",
        ftol=1e-7,
        gtol=1e-12,
        max_nfev=80,
    )
    return result.x, () if result.success else (_UNFINISHED,)


def _fit(problem: Problem, x: Array, notes: tuple[str, ...], searched: slice = slice(None)) -> Fit:
    trial = problem.trial(x)
    clock, binding = problem.clock(trial), problem.on_bounds(x, searched)
    return Fit(clock.a, float(trial.beta), clock.b, float(trial.c), (*notes, *binding))
