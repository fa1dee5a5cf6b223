"""A piecewise-constant function of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive


@dataclass(frozen=True, eq=False)
class Steps:
    """A function that is `values[i]` up to and including `knots[i]`. The last value goes on.

    Knots are years. Raises `ModelError` unless they are positive, increase, and have one value
    each.
    """

    knots: Array
    values: Array

    def __post_init__(self) -> None:
        knots, values = positive("knots", self.knots), floats(self.values)
        if knots.ndim != 1 or not knots.size or knots.shape != values.shape:
            raise ModelError("steps need one value for each of one or more knots")
        if (knots[1:] <= knots[:-1]).any():
            raise ModelError("the knots of steps must increase")
        object.__setattr__(self, "knots", knots)
        object.__setattr__(self, "values", values)

    def __call__(self, t: ArrayLike) -> Array:
        """The function's value at `t` years."""
        return self.values[np.searchsorted(self.knots[:-1], floats(t))]

    def integral(self, t: ArrayLike) -> Array:
        """The function integrated from 0 to `t` years."""
        starts, totals = self._running_totals
        step = np.searchsorted(self.knots[:-1], floats(t))
        return totals[step] + self.values[step] * (floats(t) - starts[step])

    @cached_property
    def _running_totals(self) -> tuple[Array, Array]:
        starts = np.append(0.0, self.knots[:-1])
        return starts, np.append(0.0, np.cumsum(self.values[:-1] * np.diff(starts)))
