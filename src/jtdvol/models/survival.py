"""Survival curves V(t) and their hazards h(t) = -d log V / dt."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, not_negative, positive


class SurvivalCurve(Protocol):
    def survival(self, t: ArrayLike) -> Array: ...

    def hazard(self, t: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class Weibull:
    """V(t) = exp(-(t/c)^a), with scale `c` in years and shape `a`."""

    c: float
    a: float

    def __post_init__(self) -> None:
        positive("Weibull c and a", [self.c, self.a])

    def survival(self, t: ArrayLike) -> Array:
        return np.exp(-((not_negative("time", t) / self.c) ** self.a))

    def hazard(self, t: ArrayLike) -> Array:
        return self.a / self.c * (not_negative("time", t) / self.c) ** (self.a - 1)


@dataclass(frozen=True, eq=False)
class PiecewiseHazard:
    """The hazard is `hazards[i]` up to and including `knots[i]`; the last one goes on for ever."""

    knots: Array
    hazards: Array

    def __post_init__(self) -> None:
        knots, hazards = positive("hazard knots", self.knots), floats(self.hazards)
        if knots.ndim != 1 or knots.shape != hazards.shape or (np.diff(knots) <= 0).any():
            raise ModelError("a piecewise hazard needs one value for each increasing knot")
        if not (hazards >= 0).all():
            raise ModelError("hazards must not be negative")
        object.__setattr__(self, "knots", knots)
        object.__setattr__(self, "hazards", hazards)

    def survival(self, t: ArrayLike) -> Array:
        starts = np.append(0.0, self.knots[:-1])
        lengths = np.append(np.diff(starts), np.inf)
        return np.exp(
            -np.clip(not_negative("time", t)[..., None] - starts, 0, lengths) @ self.hazards
        )

    def hazard(self, t: ArrayLike) -> Array:
        return self.hazards[np.searchsorted(self.knots[:-1], not_negative("time", t))]


def flat_hazard(rate: float) -> PiecewiseHazard:
    """A constant hazard. Zero gives a stock that cannot default."""
    return PiecewiseHazard(np.array([1.0]), np.array([rate]))
