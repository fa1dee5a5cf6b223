"""Weighted least squares for VGSSD, with the forward and the power moment kept finite."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.paper.vgssd.law import VGSSD

NAMES = ("sigma", "nu", "theta", "gamma")
# They hold Tables 2 and 3. The least ν is the lognormal limit to within a quote's precision.
BOUNDS = ((0.003, 3.0), (1e-4, 5.0), (-5.0, 5.0), (0.01, 1.5))
# Starting shapes: ν, and the signed share of the standard deviation that θ√ν makes up.
_SHAPES = tuple(itertools.product((0.03, 0.3, 1.2), (-0.95, -0.6, -0.15, 0.4, 0.9)))
_TOLERANCE = 1e-9

Chart = Callable[[Array], tuple[Array, Array] | None]
"""From an optimiser's coordinates to the parameters and their Jacobian; None if inadmissible."""


@dataclass(frozen=True)
class VgssdFit:
    law: VGSSD
    cost: float
    """The weighted root mean square error."""
    at_bound: tuple[str, ...]
    constrained: bool
    """The moment margin binds."""


@dataclass(frozen=True, eq=False)
class VgssdProblem:
    """Out-of-the-money prices of M(t) at strikes `k`, and the weight on each error."""

    k: Array
    t: Array
    time_value: Array
    weight: Array
    bounds: tuple[tuple[float, float], ...] = BOUNDS
    margin: float = 0.05
    """The least value allowed for 1 - ν(θz + σ²z²/2), at the forward's z and the power's."""
    horizon: float = 1.0
    """The longest maturity at which the power moment is needed."""

    def __post_init__(self) -> None:
        if len(np.unique(self.t)) < 2 or len(self.k) < len(NAMES):
            raise ModelError("VGSSD needs four quotes over two expiries")

    def fit(self, p: float) -> VgssdFit:
        """The best fit that keeps the bounds, and the margin for the power p."""
        free = self.free_fit()
        return free if self.admits(free.law, p) else self.constrained_fit(free.law, p)

    def free_fit(self) -> VgssdFit:
        """The best fit with a finite forward. It does not depend on p."""
        box = np.transpose([(1e-4, np.inf), np.sqrt(self.bounds[1]), (-1, 1), self.bounds[3]])
        starts = [self._to_shape(start) for start in self._starts(0.0)]
        return self._search(0.0, starts, self._from_shape, box)

    def admits(self, law: VGSSD, p: float) -> bool:
        parameters = _vector(law)
        inside = np.clip(parameters, *np.transpose(self.bounds))
        return self.least_margin(law, p) >= self.margin and np.allclose(
            inside, parameters, 1e-12, 0
        )

    def constrained_fit(self, free: VGSSD, p: float) -> VgssdFit:
        """The best admissible fit, searched from `free` and from fresh starts."""
        box = np.transpose(self.bounds).astype(float)
        inside = np.clip(_vector(free), *box)
        starts = [self._to_band(start, p) for start in (self._shrink(inside, p), *self._starts(p))]
        box[:, 2] = 0, 1
        return self._search(p, starts, lambda y: self._from_band(y, p), box)

    def least_margin(self, law: VGSSD, p: float) -> float:
        return float(law.margin(self._tilts(law.gamma, p)).min())

    def _tilts(self, gamma: float, p: float) -> Array:
        """The margin is concave in z, so the two extreme tilts bound it everywhere."""
        return np.array([p, 1.0]) * self._spans**gamma

    @cached_property
    def _spans(self) -> Array:
        return np.array([self.horizon, max(self.horizon, self.t.max())])

    def _starts(self, p: float) -> list[Array]:
        """Shapes at the quotes' own level and term structure: the best, and the best unlike it."""
        vol = implied_vol(Market.flat(1.0), self.k, self.t, self.time_value, self.k >= 1)
        known = np.isfinite(vol)
        if len(np.unique(self.t[known])) < 2:
            raise ModelError("too few default-free prices have a Black volatility")
        t, deviation = self.t[known], (vol * np.sqrt(self.t))[known]
        nearness = 1 / (1 + (np.log(self.k[known]) / deviation) ** 2)
        gamma, level = np.polyfit(np.log(t), np.log(deviation), 1, w=nearness)
        scored = []
        for nu, skew in _SHAPES:
            size = np.exp(level) * (1 + nu / 8)
            shape = [size * np.sqrt(1 - skew**2), nu, size * skew / np.sqrt(nu), gamma]
            start = self._shrink(np.clip(shape, *np.transpose(self.bounds)), p)
            prices = VGSSD(*start, tolerance=1e-4).time_value(self.k, self.t)
            scored.append((np.linalg.norm(self.weight * (prices - self.time_value)), start))
        scored.sort(key=lambda pair: pair[0])
        best = scored[0][1]
        unlike = [start for _, start in scored if start[1] != best[1] and start[2] != best[2]]
        return [best, *unlike[:1]]

    def _shrink(self, parameters: Array, p: float) -> Array:
        """Move towards the least σ and ν and a θ of 0 until the margin holds."""
        low, high = np.transpose(self.bounds)
        safe = np.clip([0.0, 0.0, 0.0, parameters[3]], low, high)
        for _ in range(200):
            if self.least_margin(VGSSD(*parameters), p) > self.margin:
                return parameters
            parameters = safe + 0.97 * (parameters - safe)
        raise ModelError("no VGSSD parameters within the bounds keep the moment margin")

    def _from_shape(self, y: Array) -> tuple[Array, Array] | None:
        """Read y as (size, √ν, skew, γ).

        Quotes fix σ² + θ²ν far better than its parts, so that in (σ, ν, θ) the error has a long
        curved valley. These coordinates straighten it.
        """
        size, root_nu, skew, gamma = y
        sigma = np.sqrt(self.bounds[0][0] ** 2 + size**2 * (1 - skew**2))
        theta = size * skew / root_nu
        parameters = np.array([sigma, root_nu**2, theta, gamma])
        if self.least_margin(VGSSD(*parameters), 0.0) < self.margin / 2:
            return None
        jacobian = [
            [size * (1 - skew**2) / sigma, 0, -(size**2) * skew / sigma, 0],
            [0, 2 * root_nu, 0, 0],
            [skew / root_nu, -theta / root_nu, size / root_nu, 0],
            [0, 0, 0, 1],
        ]
        return parameters, np.array(jacobian)

    def _to_shape(self, parameters: Array) -> Array:
        sigma, nu, theta, gamma = parameters
        size = max(np.sqrt(sigma**2 - self.bounds[0][0] ** 2 + theta**2 * nu), 1e-4)
        return np.array([size, np.sqrt(nu), theta * np.sqrt(nu) / size, gamma])

    def _band(self, y: Array, p: float) -> tuple[Array, Array]:
        """The least and greatest θ that keep the margin, and their gradients in (σ, ν, ·, γ)."""
        sigma, nu, _, gamma = y
        edges, gradients = np.array(self.bounds[2]), np.zeros((2, 4))
        for side, (z, span) in enumerate(zip(self._tilts(gamma, p), self._spans, strict=True)):
            if z == 0:
                continue
            room, convexity = (1 - self.margin) / (nu * z), sigma**2 * z / 2
            if (room - convexity - edges[side]) * z < 0:
                edges[side] = room - convexity
                gradients[side] = -sigma * z, -room / nu, 0, -(room + convexity) * np.log(span)
        return edges, gradients

    def _from_band(self, y: Array, p: float) -> tuple[Array, Array] | None:
        """Read y[2] as θ's place in its band, which turns the margin into a plain bound."""
        (low, high), gradients = self._band(y, p)
        if low >= high:
            return None
        parameters, jacobian = y.copy(), np.eye(4)
        parameters[2] = low + y[2] * (high - low)
        jacobian[2] = gradients[0] + y[2] * (gradients[1] - gradients[0])
        jacobian[2, 2] = high - low
        return parameters, jacobian

    def _to_band(self, parameters: Array, p: float) -> Array:
        (low, high), _ = self._band(parameters, p)
        sigma, nu, theta, gamma = parameters
        return np.array([sigma, nu, (theta - low) / (high - low), gamma])

    def _search(self, p: float, starts: list[Array], chart: Chart, box: Array) -> VgssdFit:
        bounds = np.transpose(self.bounds)
        ends: list[tuple[float, Array]] = []
        for start in starts:
            if end := self._descend(start, chart, box, ends):
                ends.append(end)
        if not ends:
            raise ModelError("the VGSSD fit did not converge")
        cost, parameters = min(ends, key=lambda end: end[0])
        law = VGSSD(*map(float, parameters))
        # The error is flat in σ near its bound, and rounding decides where the search stops.
        touching = (abs(parameters - bounds) < np.clip(abs(bounds) / 4, 1e-5, 1e-3)).any(0)
        return VgssdFit(
            law,
            cost,
            tuple(name for name, hit in zip(NAMES, touching, strict=True) if hit),
            self.least_margin(law, p) < self.margin + 1e-4,
        )

    def _descend(
        self, start: Array, chart: Chart, box: Array, ends: list[tuple[float, Array]]
    ) -> tuple[float, Array] | None:
        """The cost and parameters of a local minimum, unless it is one of the `ends` found."""
        last: dict[str, Array] = {}

        def errors(y: Array) -> Array:
            # An infinite error makes the optimiser shorten its step.
            if (point := chart(y)) is None:
                return np.full(len(self.k), np.inf)
            law = VGSSD(*point[0], tolerance=_TOLERANCE)
            try:
                prices, jacobian = law.time_value_and_jacobian(self.k, self.t)
            except ModelError:
                return np.full(len(self.k), np.inf)
            last.update(parameters=point[0], jacobian=self.weight[:, None] * jacobian @ point[1])
            return self.weight * (prices - self.time_value)

        def stop_on_known_ground(intermediate_result: OptimizeResult) -> None:
            cost = np.sqrt(2 * intermediate_result.cost / len(self.k))
            for best, parameters in ends:
                if (
                    cost >= best
                    and (abs(last["parameters"] - parameters) < 0.03 * abs(parameters)).all()
                ):
                    raise StopIteration

        fit = least_squares(
            errors,
            np.clip(start, *box),
            lambda _: last["jacobian"],
            bounds=box,
            x_scale="jac",
            ftol=1e-10,
            xtol=1e-9,
            gtol=1e-13,
            max_nfev=400,
            callback=stop_on_known_ground,
        )
        point = chart(fit.x)
        if not fit.success or point is None:
            return None
        return float(np.sqrt(2 * fit.cost / len(self.k))), point[0]


def _vector(law: VGSSD) -> Array:
    return np.array([getattr(law, name) for name in NAMES])
