"""Least-squares calibration of JDCEV, with constant or stepwise a and b."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, least_squares, minimize

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.at_the_money import nearest_forward
from jtdvol.models.black import black_vega, implied_vol
from jtdvol.models.curves import Market
from jtdvol.models.interface import Observations
from jtdvol.models.jdcev.bessel import MAX_Z
from jtdvol.models.jdcev.clock import Clock
from jtdvol.models.jdcev.formulas import Formulas
from jtdvol.models.steps import Steps

# A CDS error of 20 bp counts as one volatility point: each is about a bid-ask spread.
CDS_WEIGHT = 5.0
# A match is exact when no volatility, and no spread times CDS_WEIGHT, misses by more.
MATCH_TOLERANCE = 1e-8
# The search is over the volatility at the spot, a S^beta, which hardly moves with beta.
BOUNDS = {"beta": (-4.0, -0.05), "c": (0.0, 10.0), "a": (0.02, 5.0), "b": (0.0, 10.0)}
_BUMP = 1e-7
_UNIT = Market.flat(1.0)
_LOWEST_VOL, _HIGHEST_VOL = 1e-3, 100.0
# SLSQP starts from a unit Hessian, which this makes about right for beta and c.
_SKEW_SCALE = 1000.0
_UNFINISHED = "the search stopped before it converged"


class Fit(NamedTuple):
    a: float | Steps
    beta: float
    b: float | Steps
    c: float
    notes: tuple[str, ...]


def fit_constants(observed: Observations) -> Fit:
    """Minimise the mean square of volatility errors plus that of weighted spread errors."""
    problem = _Problem(observed, stepwise=False)
    problem.require_quotes()
    x, notes = problem.best_fit()
    return problem.fit(x, notes)._replace(a=float(problem.clock(x).a.values[0]), b=float(x[-1]))


def fit_steps(observed: Observations) -> Fit:
    """Fit beta and c to the skew, among the models that match both term structures."""
    problem = _Problem(observed, stepwise=True)
    problem.require_quotes()
    start, options = problem.start(), len(problem.k)
    matched = np.append(nearest_forward(observed), np.arange(options, len(problem.weights)))

    def objective(x: Array) -> float:
        return float(np.sum(problem.errors(x)[:options] ** 2)) * _SKEW_SCALE / options

    def gradient(x: Array) -> Array:
        slope = problem.errors(x)[:options] @ problem.jacobian(x)[:options]
        return 2 * slope * _SKEW_SCALE / options

    constraint = {
        "type": "eq",
        "fun": lambda x: problem.errors(x)[matched],
        "jac": lambda x: problem.jacobian(x)[matched],
    }
    result = minimize(
        objective,
        start,
        method="SLSQP",
        jac=gradient,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=constraint,
        options={"ftol": MATCH_TOLERANCE / 2, "maxiter": 20},
    )
    if np.abs(problem.errors(result.x)[matched]).max() <= MATCH_TOLERANCE:
        return problem.fit(result.x, () if result.success else (_UNFINISHED,))
    x, notes = problem.best_fit()
    miss = problem.worst_miss(x, matched)
    return problem.fit(x, (f"no exact match was found, so this is a best fit: {miss}", *notes))


def match(observed: Observations, beta: float, c: float) -> Fit:
    """Solve for a(t) and b(t) at a given beta and c."""
    anchors = np.isin(np.arange(len(observed.options)), nearest_forward(observed))
    problem = _Problem(replace(observed, options=observed.options.where(anchors)), stepwise=True)
    steps = least_squares(
        lambda steps: problem.errors(np.append([beta, c], steps)),
        problem.start()[2:],
        lambda steps: problem.jacobian(np.append([beta, c], steps))[:, 2:],
        (problem.lower[2:], problem.upper[2:]),
        method="dogbox",
        gtol=1e-15,
        max_nfev=60,
    ).x
    x = np.append([beta, c], steps)
    if np.abs(problem.errors(x)).max() > MATCH_TOLERANCE:
        causes = problem.worst_miss(x, np.arange(len(steps))), *problem.on_bounds(x, first=2)
        raise ModelError(f"no a(t) and b(t) match at beta {beta:g}, c {c:g}: {'; '.join(causes)}")
    return problem.fit(x, (), first=2)


class _Problem:
    """Errors against one day's quotes, options first. x holds beta, c, a's steps and b's steps."""

    def __init__(self, observed: Observations, stepwise: bool) -> None:
        market, quotes, cds = observed.market, observed.options, observed.cds
        if not len(quotes):
            raise ModelError("JDCEV needs option quotes")
        self.observed = observed
        self.k = quotes.strike / market.forward(quotes.maturity)
        cds_times = np.empty(0) if cds is None else cds.legs.times
        self.times = np.concatenate([quotes.maturity, cds_times])
        self.cds_maturities = np.empty(0) if cds is None else cds.legs.maturities
        self.a_knots = np.unique(quotes.maturity) if stepwise else np.ones(1)
        self.b_knots = np.unique(self.cds_maturities) if stepwise else np.ones(1)
        if not self.b_knots.size:
            raise ModelError("matching term structures needs a CDS curve")
        kinds = ["beta", "c"] + ["a"] * len(self.a_knots) + ["b"] * len(self.b_knots)
        self.lower, self.upper = floats([BOUNDS[kind] for kind in kinds]).T
        # The shortest option must stay within the series' range at every beta.
        shortest = MAX_Z * BOUNDS["beta"][1] ** 2 * quotes.maturity.min()
        self.lower[2] = max(self.lower[2], shortest**-0.5)
        knots = (f" up to {t:.3g} years" * stepwise for t in (*self.a_knots, *self.b_knots))
        self.names = kinds[:2] + [kind + knot for kind, knot in zip(kinds[2:], knots, strict=True)]
        self.weights = np.repeat([1.0, CDS_WEIGHT], [len(self.k), len(self.cds_maturities)])
        # Optimisers ask for the errors and their derivatives at one point several times over.
        self._point = lru_cache(maxsize=1)(self._evaluate)
        self._slopes = lru_cache(maxsize=1)(self._differentiate)

    def require_quotes(self) -> None:
        if (found := len(self.weights)) < len(self.names):
            raise ModelError(f"JDCEV has {len(self.names)} parameters here, and {found} quotes")

    def start(self) -> Array:
        """Half of the lowest quoted intensity comes from b, and half from c."""
        cds, vol = self.observed.cds, self.observed.options.vol[nearest_forward(self.observed)]
        sigma = 0.85 * float(np.median(vol))
        half = 0.01 if cds is None else cds.spreads.min() / (1 - cds.recovery) / 2
        steps = np.repeat([sigma, half], [len(self.a_knots), len(self.b_knots)])
        return np.clip(np.append([-0.4, min(half / sigma**2, 2.0)], steps), self.lower, self.upper)

    def clock(self, x: Array) -> Clock:
        market, (sigma, b) = self.observed.market, np.split(x[2:], [len(self.a_knots)])
        a = sigma * market.spot ** -x[0]
        return Clock(market, Steps(self.a_knots, a), Steps(self.b_knots, b), x[0])

    def errors(self, x: Array) -> Array:
        """Volatility errors, and then spread errors times `CDS_WEIGHT`."""
        _, values, vol = self._point(tuple(x))
        errors = self._quoted(values)
        errors[: len(vol)] = vol - self.observed.options.vol
        return errors

    def jacobian(self, x: Array) -> Array:
        return self._slopes(tuple(x))

    def best_fit(self) -> tuple[Array, tuple[str, ...]]:
        counts = [len(self.k), len(self.cds_maturities)]
        mean = 1 / np.sqrt(np.repeat(counts, counts))
        result = least_squares(
            lambda x: mean * self.errors(x),
            self.start(),
            lambda x: mean[:, None] * self.jacobian(x),
            (self.lower, self.upper),
            x_scale="jac",
            ftol=1e-7,
            gtol=1e-12,
            max_nfev=80,
        )
        return result.x, () if result.success else (_UNFINISHED,)

    def worst_miss(self, x: Array, rows: np.ndarray) -> str:
        errors = self.errors(x)
        row = rows[np.abs(errors[rows]).argmax()]
        error, cds = errors[row] / self.weights[row], row - len(self.k)
        if cds < 0:
            return f"the {self.times[row]:.3g}-year option is {100 * error:+.3g} points off"
        return f"the {self.cds_maturities[cds]:.3g}-year CDS is {1e4 * error:+.3g} bp off"

    def on_bounds(self, x: Array, first: int) -> list[str]:
        return [
            f"{self.names[i]} is on its {side} bound"
            for i in range(first, len(x))
            for side, bounds in (("lower", self.lower), ("upper", self.upper))
            if abs(x[i] - bounds[i]) < 1e-5
        ]

    def fit(self, x: Array, notes: tuple[str, ...], first: int = 0) -> Fit:
        clock = self.clock(x)
        return Fit(clock.a, float(x[0]), clock.b, float(x[1]), (*notes, *self.on_bounds(x, first)))

    def _state(self, x: Array) -> Array:
        """The log of the clock, and b's integral, at every time that a quote needs."""
        clock = self.clock(x)
        return np.stack([np.log(clock(self.times)), clock.b.integral(self.times)])

    def _values(self, x: Array, state: Array) -> Array:
        """Option prices and then survival probabilities, one for each of `times`."""
        formulas, n, clock = Formulas(x[0], x[1]), len(self.k), np.exp(state[0])
        options = formulas.option(self.k, clock[:n], state[1, :n], self.k >= 1)
        return np.append(options, np.exp(formulas.log_survival(clock[n:], state[1, n:])))

    def _quoted(self, values: Array) -> Array:
        """The option prices among `values`, and the weighted spread errors that the rest give."""
        n, cds = len(self.k), self.observed.cds
        spreads = np.empty(0) if cds is None else cds.errors(lambda _: values[n:])
        return np.append(values[:n], CDS_WEIGHT * spreads)

    def _evaluate(self, point: tuple[float, ...]) -> tuple[Array, Array, Array]:
        x, n = floats(point), len(self.k)
        state = self._state(x)
        values = self._values(x, state)
        vol = implied_vol(_UNIT, self.k, self.times[:n], values[:n], self.k >= 1)
        # A trial point may price a wing at zero or at its cap. The search must see a large miss.
        extreme = np.where(values[:n] > 1e-100, _HIGHEST_VOL, _LOWEST_VOL)
        return state, values, np.where(np.isnan(vol), extreme, vol)

    def _differentiate(self, point: tuple[float, ...]) -> Array:
        """A value depends on the steps only through its own state, so two bumps serve them all."""
        x, (state, values, vol) = floats(point), self._point(point)
        bumped = [self._values(x, state + _BUMP * row[:, None]) for row in np.eye(2)]
        slopes, columns = (np.stack(bumped) - values) / _BUMP, []
        for i, near in enumerate(x + _BUMP * np.eye(len(x))):
            moved = self._state(near)
            linear = values + (slopes * (moved - state)).sum(0)
            columns.append(self._quoted(self._values(near, moved) if i < 2 else linear))
        jacobian = (np.column_stack(columns) - self._quoted(values)[:, None]) / _BUMP
        vega = black_vega(_UNIT, self.k, self.times[: len(vol)], vol)
        jacobian[: len(vol)] /= np.where(vega > 1e-100, vega, np.inf)[:, None]
        return jacobian
