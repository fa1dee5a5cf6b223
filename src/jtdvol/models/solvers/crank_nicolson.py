"""Crank-Nicolson for a one-dimensional diffusion with killing, forwards and backwards.

The diffusion is replaced by a chain that moves between neighbouring nodes with the same drift
and variance. The backward equation applies the chain's generator to values; the forward
(Fokker-Planck) equation applies its transpose to probability masses. The end nodes absorb.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgtsv

from jtdvol.models.arrays import Array, ModelError, floats


@dataclass(frozen=True, eq=False)
class Chain:
    """Rates of moving down, moving up and leaving: a row per time step, a column per node."""

    times: Array
    down: Array
    up: Array
    leave: Array

    @classmethod
    def of_diffusion(
        cls,
        nodes: ArrayLike,
        times: ArrayLike,
        drift: ArrayLike,
        variance: ArrayLike,
        killing: ArrayLike = 0.0,
        *,
        upwind: bool = False,
    ) -> Self:
        """The chain for dX = drift dt + sqrt(variance) dW, killed at the rate `killing`.

        `nodes` increase along their last axis. They and the coefficients broadcast to
        (steps, nodes) and, for second order, are taken at the middle of each step. A grid may
        move, if its velocity is taken off the drift. With `upwind`, variance is raised wherever
        the drift would make a rate negative: stable, but of first order at those nodes.
        """
        nodes, times = floats(nodes), floats(times)
        shape = (len(times) - 1, nodes.shape[-1])
        drift, variance, killing = (
            np.broadcast_to(floats(values), shape)[:, 1:-1] for values in (drift, variance, killing)
        )
        gaps = np.diff(nodes)
        below, above = gaps[..., :-1], gaps[..., 1:]
        if upwind:
            variance = np.maximum(variance, np.maximum(drift * above, -drift * below))
        down, up, leave = np.zeros((3, *shape))
        down[:, 1:-1] = (variance - drift * above) / below / (below + above)
        up[:, 1:-1] = (variance + drift * below) / above / (below + above)
        leave[:, 1:-1] = down[:, 1:-1] + up[:, 1:-1] + killing
        if not np.isfinite(leave).all():
            raise ModelError("the PDE's coefficients are not finite")
        return cls(times, down, up, leave)

    def forward(self, masses: ArrayLike, damped_steps: int = 0) -> Array:
        """Masses at every time, from `masses` at the first. Absorbed mass stays on the end nodes.

        A point mass needs a few `damped_steps`, or Crank-Nicolson rings.
        """
        out = np.empty((len(self.times), self.leave.shape[1]))
        out[0] = masses
        down, up, diagonal = self._half_step()
        for n in range(len(self.times) - 1):
            bands = up[n, :-1], diagonal[n], down[n, 1:]
            half = _solve(bands, out[n])
            out[n + 1] = _solve(bands, half) if n < damped_steps else 2 * half - out[n]
        return out

    def backward(
        self,
        payoff: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 0.0,
        damped_steps: int = 2,
    ) -> Array:
        """Values at every time of `payoff` at the last. Discounting belongs in the killing rate.

        `lower` and `upper` are the values on the end nodes, constant or one for each time.
        """
        out = np.empty((len(self.times), self.leave.shape[1]))
        out[-1] = payoff
        out[:, 0], out[:, -1] = lower, upper
        down, up, diagonal = self._half_step()
        for done, n in enumerate(range(len(self.times) - 2, -1, -1)):
            bands = down[n, 1:], diagonal[n], up[n, :-1]
            values, ends = out[n + 1].copy(), out[n, [0, -1]]
            values[[0, -1]] = (values[[0, -1]] + ends) / 2
            half = _solve(bands, values)
            if done < damped_steps:
                half[[0, -1]] = ends
                out[n] = _solve(bands, half)
            else:
                out[n] = 2 * half - out[n + 1]
        return out

    def _half_step(self) -> tuple[Array, Array, Array]:
        """The bands of an implicit half step, from which both schemes are made."""
        half = np.diff(self.times)[:, None] / 2
        return -half * self.down, -half * self.up, 1 + half * self.leave


def root_time_grid(marks: Array, steps: int) -> Array:
    """About `steps` steps, even in √t, that land on every mark."""
    roots = np.sqrt(marks)
    counts = np.ceil(np.diff(roots) / (roots[-1] - roots[0]) * steps).astype(int)
    inner = [
        np.linspace(a, b, n + 1)[1:-1] ** 2
        for a, b, n in zip(roots[:-1], roots[1:], counts, strict=True)
    ]
    return np.sort(np.concatenate([marks, *inner]))


def calls_from_masses(spots: Array, masses: Array, strikes: Array) -> Array:
    """Undiscounted calls, row by row, with a cubic through the four nearest nodes."""
    above = np.cumsum(masses[:, ::-1], axis=1)[:, ::-1]
    on_nodes = np.cumsum((masses * spots)[:, ::-1], axis=1)[:, ::-1] - spots * above
    inside = np.clip(strikes, spots[:, :1], spots[:, -1:])
    cell = (spots[:, None, :] <= inside[..., None]).sum(-1)
    near = np.clip(cell, 2, spots.shape[1] - 2)[..., None] + np.arange(-2, 2)
    row = np.arange(len(spots))[:, None, None]
    knots, values = spots[row, near], on_nodes[row, near]
    for order in range(1, 4):  # Neville's scheme
        left, right = knots[..., :-order], knots[..., order:]
        share = (inside[..., None] - left) / (right - left)
        values = values[..., :-1] + share * (values[..., 1:] - values[..., :-1])
    return values[..., 0] + np.maximum(inside - strikes, 0) * above[:, :1]


def _solve(bands: tuple[Array, Array, Array], right: Array) -> Array:
    *_, solution, singular = dgtsv(*bands, right)
    if singular:
        raise ModelError("a PDE step is singular")
    return solution
