"""Survival curves V(t) and their hazards h(t) = -d log V / dt."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, not_negative, positive
from jtdvol.models.piecewise import Steps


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
        """The chance of no default within `t` years."""
        return np.exp(-((not_negative("time", t) / self.c) ** self.a))

    def hazard(self, t: ArrayLike) -> Array:
        """The rate of default a year, at `t` years. It is infinite at 0 if a < 1."""
        return self.a / self.c * (not_negative("time", t) / self.c) ** (self.a - 1)


@dataclass(frozen=True, eq=False)
class PiecewiseHazard:
    """A stepped hazard: `hazards[i]` a year, up to and including `knots[i]` years.

    The last hazard goes on for ever. Raises `ModelError` if one is negative.
    """

    knots: Array
    hazards: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "knots", self._steps.knots)
        object.__setattr__(self, "hazards", self._steps.values)
        if not (self.hazards >= 0).all():
            raise ModelError("hazards must not be negative")

    def survival(self, t: ArrayLike) -> Array:
        """The chance of no default within `t` years."""
        return np.exp(-self._steps.integral(not_negative("time", t)))

    def hazard(self, t: ArrayLike) -> Array:
        """The rate of default a year, at `t` years."""
        return self._steps(not_negative("time", t))

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.knots, self.hazards)


def flat_hazard(rate: float) -> PiecewiseHazard:
    """A constant hazard. Zero gives a stock that cannot default."""
    return PiecewiseHazard(np.array([1.0]), np.array([rate]))
