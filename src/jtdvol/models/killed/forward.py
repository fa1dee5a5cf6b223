"""The forward equation with killing, from a point mass at the spot. One solve prices every call.

g(t) is no input. At each step it is the value that kills the mass that the survival curve asks
for, as in Andersen and Buffum (2003).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.killed import kernels
from jtdvol.models.killed.mesh import Mesh

Index = NDArray[np.int64]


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
        if not kernels.march(mesh.rates, dt, np.ascontiguousarray(variance), defaults, masses, g):
            raise ModelError("no hazard scale f(t) gives the survival curve at this volatility")
        return cls(mesh, variance, masses, g)

    def log_moment(self, survival: Array) -> Array:
        """log E[X^p] given no default, over each step: by eq. (10), the log of hazard over g."""
        hazard = -np.diff(np.log(survival)) / np.diff(self.mesh.times)
        return np.log(np.divide(hazard, self.g, out=np.ones_like(hazard), where=self.g > 0))

    def one_more_step(self, row: int, t: float, variance: Array, survival: float) -> Array:
        """The masses at `t`, from those of the time numbered `row` just before it."""
        mesh = replace(self.mesh, times=np.array([self.mesh.times[row], t]))
        alive = np.array([self.masses[row].sum(), survival])
        return self.solve(mesh, variance[None], alive, self.masses[row]).masses[1]

    def derivatives(self, basis: Array, rows: Index) -> tuple[Array, Array]:
        """Of the masses at the increasing `rows`, and of log g, in the parameters of log σ.

        `basis` holds the derivatives of log σ by step, node and parameter.
        """
        dt = np.diff(self.mesh.times)
        return kernels.tangent(self.mesh.rates, dt, self.variance, self.masses, self.g, basis, rows)


def call_weights(nodes: Array, strikes: Array) -> Array:
    """A row for each strike, whose product with the masses is E[(X - strike)+].

    The masses price calls struck at the nodes, and a cubic through the four nearest does the rest.
    """
    inside = np.clip(strikes, nodes[0], nodes[-1])
    near = nodes[np.clip(nodes.searchsorted(inside), 2, len(nodes) - 2)[:, None] + np.arange(-2, 2)]
    weights = np.zeros((len(strikes), len(nodes))) + np.maximum(inside - strikes, 0)[:, None]
    for a in range(4):
        others = np.delete(near, a, axis=1)
        lagrange = ((inside[:, None] - others) / (near[:, [a]] - others)).prod(1, keepdims=True)
        weights += lagrange * np.maximum(nodes - near[:, [a]], 0)
    return weights
