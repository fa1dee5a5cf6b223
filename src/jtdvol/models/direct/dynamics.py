"""Prices and f(t) from a local volatility and a survival curve, on a fine mesh."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.interpolate import CubicSpline

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.direct.surface import LocalVol
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.solvers.killed.forward import Calls, Evolution
from jtdvol.models.solvers.killed.mesh import Mesh

# Nodes and steps up to the last expiry, and for the solve that goes on to each later horizon.
NEAR = 700, 80
HORIZONS = {3.0: (900, 160), 11.0: (2000, 900), 51.0: (2000, 900)}
MEDIUM, ROUGH = (300, 60), (140, 30)
LEAST_MASS = 1e-18


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The stock over its forward, X. A value at one time does not depend on what else is asked."""

    vol: LocalVol
    curve: SurvivalCurve
    p: float

    def masses(self, t: float) -> tuple[Array, Array]:
        """Values of X, and the chance of being alive at each at time `t`."""
        solved = self._solution(float(self._horizon(np.array(t))))
        nodes, times = solved.mesh.nodes, solved.mesh.times
        row = int(times.searchsorted(t, "right")) - 1
        if times[row] == t:
            return nodes, solved.masses[row]
        variance = self.vol(np.log(nodes), np.array((times[row] + t) / 2)) ** 2
        return nodes, solved.one_more_step(row, t, variance, float(self.curve.survival(t)))

    def call(self, k: Array, t: Array) -> Array:
        """E[(X(t) - k)+], for arrays of one shape."""
        values, horizons = np.empty(k.shape), self._horizon(t)
        for horizon in np.unique(horizons):
            own = horizons == horizon
            times, time = np.unique(t[own], return_inverse=True)
            nodes, masses = zip(*map(self.masses, times), strict=True)
            values[own] = Calls(nodes[0], k[own], time)(np.array(masses))
        return values

    def jump_variance(self, k: Array, t: Array) -> Array:
        """What default adds to Dupire's variance: 2 g E[X^p; X > k] / (k density(k)), eq. (12).

        It is NaN where the density is too small for the mesh to resolve.
        """
        ratios = np.empty(k.shape)
        for maturity in np.unique(t):
            nodes, masses = self.masses(maturity)
            weighted = masses * nodes**self.p
            tail = np.cumsum(weighted[::-1])[::-1] - weighted / 2
            resolved = (masses > LEAST_MASS) & (tail > 0)
            logs = np.full(len(nodes), np.nan)
            logs[resolved] = np.log(
                (tail * np.gradient(nodes) / nodes)[resolved] / masses[resolved]
            )
            ratios[t == maturity] = np.interp(k[t == maturity], nodes, logs, np.nan, np.nan)
        return 2 * self.g(t) * np.exp(ratios)

    def g(self, t: Array) -> Array:
        """The hazard at X = 1: the survival curve's hazard over E[X^p], given no default."""
        moment, horizons = np.empty(t.shape), self._horizon(t)
        for horizon in np.unique(horizons):
            solved = self._solution(horizon)
            t_mid = np.append(0.0, solved.mesh.middles)
            logs = np.append(0.0, solved.log_moment(self.curve.survival(solved.mesh.times)))
            moment[horizons == horizon] = CubicSpline(t_mid, logs)(t[horizons == horizon])
        return self.curve.hazard(t) / np.exp(moment)

    def variance_share(self, t: float) -> float:
        """The chance of default by `t`, over that chance plus E[∫ σ² dt] before default."""
        default = 1 - float(self.curve.survival(t))
        return default / (default + self.evolve(self.mesh(np.array([t]), *MEDIUM)).diffusion)

    def rough_moment(self, t: float) -> float:
        """E[X^p] just before `t`, on a coarse mesh whose error mostly cancels in a ratio."""
        mesh = self.mesh(np.array([t]), *ROUGH)
        return float(np.exp(self.evolve(mesh).log_moment(self.curve.survival(mesh.times))[-1]))

    def with_vol(self, **changes: Any) -> Self:
        """With other fields of `LocalVol`."""
        return replace(self, vol=replace(self.vol, **changes))

    def mesh(self, times: Array, nodes: int, steps: int) -> Mesh:
        """To the last of `times`. It lands on each, and on the expiries, where σ jumps."""
        basis, last = self.vol.basis, times.max()
        marks = np.append(np.minimum(basis.expiries, last), times)
        return Mesh.build(marks, basis.vol, float(self.curve.survival(last)), self.p, nodes, steps)

    def evolve(self, mesh: Mesh) -> Evolution:
        variance = self.vol(np.log(mesh.nodes), mesh.middles[:, None]) ** 2
        return Evolution.solve(mesh, variance, self.curve.survival(mesh.times))

    def _horizon(self, t: Array) -> Array:
        last = self.vol.basis.expiries[-1]
        if t.size and t.max() > max(last, *HORIZONS):
            raise ModelError(f"the direct fit gives no values beyond {max(HORIZONS):g} years")
        horizons = np.array([last, *(h for h in HORIZONS if h > last)])
        return horizons[horizons.searchsorted(t)]

    @cached_property
    def _solved(self) -> dict[float, Evolution]:
        return {}

    def _solution(self, horizon: float) -> Evolution:
        if horizon not in self._solved:
            size = NEAR if horizon == self.vol.basis.expiries[-1] else HORIZONS[horizon]
            self._solved[horizon] = self.evolve(self.mesh(np.array([horizon]), *size))
        return self._solved[horizon]
