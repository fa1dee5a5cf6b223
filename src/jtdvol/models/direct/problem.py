"""The quotes' errors as a function of the surface's coefficients, on a coarse mesh."""

import copy
from dataclasses import replace
from typing import Self

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.surface import VOL_RANGE, bounded_vol
from jtdvol.models.direct.targets import Targets
from jtdvol.models.solvers.killed.forward import Calls, Evolution
from jtdvol.models.solvers.killed.mesh import Mesh

NODES, STEPS = 110, 20


class PriceProblem:
    """The mesh's own error is measured against a fine solve, and taken off by `correct`."""

    def __init__(self, start: Dynamics, targets: Targets) -> None:
        self._basis = basis = start.vol.basis
        reach = float(start.curve.survival(basis.expiries[-1]))
        self._mesh = Mesh.build(basis.expiries, basis.vol, reach, start.p, NODES, STEPS)
        self._rows, self._edge = self._mesh.times.searchsorted(basis.expiries), np.nan
        self._assume(start)
        self.aim(targets)

    def under(self, other: Dynamics) -> Self:
        """The same quotes and mesh, with the survival curve, p and tail of `other`."""
        problem = copy.copy(self)
        problem._assume(other)
        return problem

    def _assume(self, dynamics: Dynamics) -> None:
        tail, x = dynamics.vol.tail, np.log(self._mesh.nodes)
        if dynamics.p != self._mesh.p:
            self._mesh = replace(self._mesh, p=dynamics.p)
        if tail.edge != self._edge:
            self._design = self._basis.design(tail.inner(x), self._mesh.middles[:, None])
        self._edge, self._tail = tail.edge, tail.factor(x)
        self._survival = dynamics.curve.survival(self._mesh.times)

    def aim(self, targets: Targets) -> None:
        self.targets, self._offset = targets, -np.maximum(1 - targets.k, 0)
        expiry = self._basis.expiries.searchsorted(targets.t)
        self._calls = Calls(self._mesh.nodes, targets.k, expiry)

    def correct(self, coefficients: Array, calls: Array) -> None:
        """Shift the prices so that at `coefficients` the calls are worth `calls`."""
        exact = calls - np.maximum(1 - self.targets.k, 0)
        self._offset = self._offset + exact - self.time_value(coefficients)

    def time_value(self, coefficients: Array) -> Array:
        self._log_vol = np.log(self._basis.vol) + self._design @ coefficients
        variance = (bounded_vol(self._log_vol) * self._tail) ** 2
        self._solved = Evolution.solve(self._mesh, variance, self._survival)
        return self._calls(self._solved.masses[self._rows]) + self._offset

    def errors(self, coefficients: Array) -> Array:
        self._misses = self.targets.misses(self.time_value(coefficients))
        return self._misses.errors

    def jacobian(self) -> Array:
        design, (low, high) = self._design, np.log(VOL_RANGE)
        if (held := (self._log_vol < low) | (self._log_vol > high)).any():
            design = design * ~held[..., None]
        by_coefficient = self._calls(self._solved.derivatives(design, self._rows)[0])
        return by_coefficient * self._misses.slope[:, None]

    def plain(self, jacobian: Array) -> tuple[Array, Array]:
        return self._misses.plain, jacobian / self._misses.steeper[:, None]
