"""The nodes and time steps of the solvers, and the chain that moves between the nodes."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, floats

# The stock stops diffusing at this fraction of its forward, and waits there for default.
FLOOR = 1e-4
# Steps are even in this power of time, since the law changes fastest as it leaves the spot.
TIME_POWER = 0.4


class Rates(NamedTuple):
    """At each node, the chain's rates for a unit of variance σ² and for a unit of g."""

    down_by_variance: Array
    up_by_variance: Array
    down_by_hazard: Array
    up_by_hazard: Array
    default_by_hazard: Array
    least_variance: Array
    """Times g. With less, the drift would make the rate of moving down negative."""


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Array
    """Values of X. One of them is 1, where the stock starts."""
    times: Array
    p: float

    @classmethod
    def build(
        cls, marks: ArrayLike, vol: float, survival: float, p: float, nodes: int, steps: int
    ) -> Self:
        """About `nodes` by `steps`, from 0 to the last of `marks` and landing on each.

        `vol` is a typical volatility, and `survival` the chance of reaching the last mark.
        """
        marks = np.unique(floats(marks))
        # Nodes are even within the first mark's standard deviation, and spread out beyond it.
        width = vol * np.sqrt(min(marks[0], 0.1))
        top = 1 + 7 * vol * np.sqrt(marks[-1]) - np.log(max(survival, 1e-12))
        low, high = np.arcsinh(np.array([np.log(FLOOR), top]) / width)
        below = round(nodes * low / (low - high))
        cells = np.arange(-below, nodes - below) * (-low / below)
        return cls(np.exp(width * np.sinh(cells)), time_steps(marks, steps), p)

    def at(self, times: Array) -> Self:
        """With other times, and the same rates."""
        mesh = replace(self, times=times)
        vars(mesh)["rates"] = self.rates
        return mesh

    @property
    def start(self) -> int:
        return int(np.searchsorted(self.nodes, 1.0))

    @property
    def middles(self) -> Array:
        return (self.times[1:] + self.times[:-1]) / 2

    @cached_property
    def rates(self) -> Rates:
        """The drift g X^(p+1) makes up for default, so that X is a martingale."""
        x, gaps = self.nodes[1:-1], np.diff(self.nodes)
        below, above = gaps[:-1], gaps[1:]
        down, up = x / below / (below + above), x / above / (below + above)
        inner = [x * down, x * up, -above * down * x**self.p, below * up * x**self.p]
        inner += [x**self.p, above * x ** (self.p - 1)]
        rates = Rates(*np.pad(inner, ((0, 0), (1, 1))))
        rates.default_by_hazard[0] = self.nodes[0] ** self.p
        rates.up_by_hazard[0] = self.nodes[0] ** (self.p + 1) / gaps[0]
        return rates


def time_steps(marks: Array, steps: int) -> Array:
    """About `steps` steps from 0 that land on each of the increasing `marks`."""
    ends = np.append(0.0, marks) ** TIME_POWER
    inner = [
        np.linspace(a, b, int(np.ceil(steps * (b - a) / ends[-1])) + 1)[1:-1] ** (1 / TIME_POWER)
        for a, b in itertools.pairwise(ends)
    ]
    return np.sort(np.concatenate([[0.0], marks, *inner]))
