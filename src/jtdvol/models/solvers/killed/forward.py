"""The forward equation with killing, from a point mass at the spot. One solve prices every call.

g(t) is no input. At each step it is the value that kills the mass that the survival curve asks
for, as in Andersen and Buffum (2003).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.solvers.killed import kernels
from jtdvol.models.solvers.killed.kernels import Index
from jtdvol.models.solvers.killed.mesh import Mesh

OTHERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


@dataclass(frozen=True, eq=False)
class Evolution:
    mesh: Mesh
    variance: Array
    """σ², a row for each step."""
    masses: Array
    """The chance of being alive at each node, a row for each time."""
    g: Array
    """The hazard at X = 1 over each step."""

    @classmethod
    def solve(
        cls, mesh: Mesh, variance: Array, survival: Array, start: Array | None = None
    ) -> Self:
        """`survival` is V at the mesh's times, and `start` the masses if they begin after 0."""
        masses, g = np.zeros((len(mesh.times), len(mesh.nodes))), np.zeros(len(mesh.times) - 1)
        masses[0] = np.arange(len(mesh.nodes)) == mesh.start if start is None else start
        dt, defaults = np.diff(mesh.times), np.maximum(-np.diff(survival), 0)
        variance = np.ascontiguousarray(variance)
        if not kernels.march(mesh.rates, dt, variance, defaults, masses, g):
            raise ModelError("no hazard scale f(t) gives the survival curve at this volatility")
        return cls(mesh, variance, masses, g)

    def log_moment(self, survival: Array) -> Array:
        """log E[X^p] given no default, over each step: by eq. (10), the log of hazard over g."""
        hazard = -np.diff(np.log(survival)) / np.diff(self.mesh.times)
        return np.log(np.divide(hazard, self.g, out=np.ones_like(hazard), where=self.g > 0))

    @property
    def time_alive(self) -> Array:
        """The expected years that the stock spends alive at each node, a row for each step."""
        return np.diff(self.mesh.times)[:, None] * (self.masses[1:] + self.masses[:-1]) / 2

    @property
    def diffusion(self) -> float:
        """E[∫ σ² dt] up to default or the last time."""
        return float(np.sum(self.variance * self.time_alive))

    def from_start(self, start: Array) -> Array:
        """The masses at every time from other masses at the first, with g held as it is."""
        masses = np.zeros_like(self.masses)
        masses[0] = start
        dt = np.diff(self.mesh.times)
        kernels.roll_forward(self.mesh.rates, dt, self.variance, self.g, masses)
        return masses

    def one_more_step(self, row: int, t: float, variance: Array, survival: float) -> Array:
        """The masses at `t`, from those of the time numbered `row` just before it."""
        mesh = self.mesh.at(np.array([self.mesh.times[row], t]))
        alive = np.array([self.masses[row].sum(), survival])
        return self.solve(mesh, variance[None], alive, self.masses[row]).masses[1]

    def derivatives(self, basis: Array, rows: Index) -> tuple[Array, Array]:
        """Of the masses at the increasing `rows`, and of log g, in the parameters of log σ.

        `basis` holds the derivatives of log σ by step, node and parameter.
        """
        dt = np.diff(self.mesh.times)
        return kernels.tangent(self.mesh.rates, dt, self.variance, self.masses, self.g, basis, rows)


class Calls:
    """E[(X - strike)+] at `strikes`, from the masses on `nodes` at each strike's own time.

    The masses price calls struck at the nodes, and a cubic through the four nearest does the rest.
    """

    def __init__(self, nodes: Array, strikes: Array, time: Index) -> None:
        inside = np.clip(strikes, nodes[0], nodes[-1])
        first = np.clip(nodes.searchsorted(inside), 2, len(nodes) - 2) - 2
        near = first[:, None] + np.arange(4)
        knots, others = nodes[near], nodes[near][:, OTHERS]
        lagrange = ((inside[:, None, None] - others) / (knots[..., None] - others)).prod(2)
        self._nodes, self._time = nodes, time
        self._near = np.column_stack([near, np.full(len(near), len(nodes))])
        self._weights = np.column_stack([lagrange, np.maximum(inside - strikes, 0)])

    def __call__(self, masses: Array) -> Array:
        """`masses` are by time and node, and may have a third axis, which the result keeps."""
        columns = np.ascontiguousarray(masses).reshape(*masses.shape[:2], -1)
        calls = kernels.calls_at(self._nodes, columns, self._time, self._near, self._weights)
        return calls.reshape(-1, *masses.shape[2:])
