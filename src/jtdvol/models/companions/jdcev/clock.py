"""Time-dependent a(t) and b(t), and the time change that they define."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.market.curves import Market
from jtdvol.models.piecewise import Steps

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def as_steps(name: str, value: float | Steps) -> Steps:
    """`value` as a function of time. Raises `ModelError`, under `name`, for an array."""
    if isinstance(value, Steps):
        return value
    if np.ndim(value):
        raise ModelError(f"{name} must be one number, or Steps(knots, values)")
    return Steps(np.array([1.0]), floats([value]))


@dataclass(frozen=True, eq=False)
class Clock:
    """The time change of eq. (5.2), as 1/z = 2τ/x². With b's integral, it is all that t enters."""

    market: Market
    a: Steps
    b: Steps
    beta: float

    def __call__(self, t: ArrayLike) -> Array:
        """The reading 1/z after `t` years. It has no unit, and starts at zero."""
        t = floats(t)
        edges, totals = self._panels
        inside = np.minimum(t, edges[-1])
        panel = np.searchsorted(edges, inside, side="right") - 1
        # Past every knot the coefficients are constant, and eq. (5.19) applies.
        beyond = (t - inside) * exprel(2 * self.beta * self.final_drift * (t - inside))
        return totals[panel] + self._between(edges[panel], inside) + self.rate(edges[-1]) * beyond

    def rate(self, t: ArrayLike) -> Array:
        """The reading's derivative at `t` years."""
        variance = (self.a(t) * self.market.spot**self.beta) ** 2
        return 2 * self.beta**2 * variance * np.exp(2 * self.beta * self._growth(t))

    @property
    def final_drift(self) -> float:
        """The drift α = r - q + b past every knot, as a rate a year."""
        market = self.market
        return float(market.rates.rates[-1] - market.dividends.rates[-1] + self.b.values[-1])

    def limit(self) -> float:
        """The reading after an infinite time. It is finite only if the final drift is positive."""
        if self.final_drift <= 0:
            return np.inf
        edges, totals = self._panels
        return float(totals[-1] - self.rate(edges[-1]) / (2 * self.beta * self.final_drift))

    def _growth(self, t: ArrayLike) -> Array:
        """The integral of α, eq. (5.3)."""
        return (
            self.market.rates.integral(t) - self.market.dividends.integral(t) + self.b.integral(t)
        )

    @cached_property
    def _panels(self) -> tuple[Array, Array]:
        """Edges between which the rate is smooth and changes little, and the readings there."""
        curves = self.market.rates.times, self.market.dividends.times
        knots = np.unique(np.concatenate([[0.0], *curves, self.a.knots, self.b.knots]))
        change = np.abs(2 * self.beta * np.diff(self._growth(knots)))
        parts = np.append(0.0, np.cumsum(np.ceil(change / 2 + np.diff(knots) / 5)))
        edges = np.interp(np.arange(parts[-1] + 1), parts, knots)
        return edges, np.append(0.0, np.cumsum(self._between(edges[:-1], edges[1:])))

    def _between(self, start: Array, end: Array) -> Array:
        half = (end - start) / 2
        return half * (self.rate(start[..., None] + half[..., None] * (_NODES + 1)) @ _WEIGHTS)
