"""Survival curves V(t) and their hazards h(t) = -d log V / dt."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, not_negative, positive
from jtdvol.models.steps import Steps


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
        object.__setattr__(self, "knots", self._steps.knots)
        object.__setattr__(self, "hazards", self._steps.values)
        if not (self.hazards >= 0).all():
            raise ModelError("hazards must not be negative")

    def survival(self, t: ArrayLike) -> Array:
        return np.exp(-self._steps.integral(not_negative("time", t)))

    def hazard(self, t: ArrayLike) -> Array:
        return self._steps(not_negative("time", t))

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.knots, self.hazards)


def flat_hazard(rate: float) -> PiecewiseHazard:
    """A constant hazard. Zero gives a stock that cannot default."""
    return PiecewiseHazard(np.array([1.0]), np.array([rate]))
