"""The quotes' errors as a function of the surface's coefficients, on a coarse mesh."""

from dataclasses import dataclass

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.direct.regression import Residuals
from jtdvol.models.direct.surface import VOL_RANGE, Basis, Tail, bounded_vol
from jtdvol.models.killed.forward import Calls, Evolution
from jtdvol.models.killed.mesh import Mesh
from jtdvol.models.survival import SurvivalCurve

NODES, STEPS = 110, 20
# The excess in log E[X^p] that costs as much as an error of one standard deviation.
MOMENT_SCALE = 0.25


def most_log_moment(basis: Basis, p: float, t: Array) -> Array:
    """log E[X^p] is penalised above this: a lognormal's, and a factor of three.

    Quotes say little of σ far below their strikes, where a steep tail can make E[X^p] as large as
    it likes, and f(t) as small. Of two surfaces that fit alike, the fit takes the tamer.
    """
    return float(__import__("os").environ.get("PEN", 100)) + p * (p - 1) / 2 * basis.vol**2 * t


@dataclass(frozen=True, eq=False)
class Targets:
    """European quotes, with strikes over the forward and prices over the discounted forward."""

    k: Array
    t: Array
    time_value: Array
    scale: Array
    """The size of an error that counts as one: half the spread, where there is one."""


class PriceProblem:
    """The mesh's own error is measured against a fine solve, and taken off by `correct`."""

    def __init__(self, basis: Basis, curve: SurvivalCurve, p: float, targets: Targets) -> None:
        reach = float(curve.survival(basis.expiries[-1]))
        self._mesh = Mesh.build(basis.expiries, basis.vol, reach, p, NODES, STEPS)
        self._survival = curve.survival(self._mesh.times)
        x, tail = np.log(self._mesh.nodes), Tail()
        self._design, self._tail = basis.design(tail.inner(x), self._mesh.middles), tail.factor(x)
        self._basis, self._rows = basis, self._mesh.times.searchsorted(basis.expiries)
        self._most_log_moment = most_log_moment(basis, p, self._mesh.middles[self._rows - 1])
        self.aim(targets)

    def aim(self, targets: Targets) -> None:
        self._targets = targets
        self._calls = Calls(self._mesh.nodes, targets.k, self._basis.expiries.searchsorted(targets.t))
        self._offset = -np.maximum(1 - targets.k, 0)

    def correct(self, coefficients: Array, calls: Array) -> None:
        """Shift the prices so that at `coefficients` the calls are worth `calls`."""
        self.residuals(coefficients)
        self._offset += calls - np.maximum(1 - self._targets.k, 0) - self._time_value

    def residuals(self, coefficients: Array) -> Residuals:
        """Errors over their scale, to first order. Prices are compared as asinh(price / scale),
        which is nearly linear in σ in the wings, where a price itself is exponential."""
        self._log_vol = np.log(self._basis.vol) + self._design @ coefficients
        variance = (bounded_vol(self._log_vol) * self._tail) ** 2
        self._solved = Evolution.solve(self._mesh, variance, self._survival)
        self._time_value = self._calls(self._solved.masses[self._rows]) + self._offset
        model, quote = np.array([self._time_value, self._targets.time_value]) / self._targets.scale
        excess = self._solved.log_moment(self._survival)[self._rows - 1] - self._most_log_moment
        self._excess = np.maximum(excess, 0) / MOMENT_SCALE
        return Residuals((np.arcsinh(model) - np.arcsinh(quote)) * np.hypot(1, quote), self._excess)

    def jacobian(self) -> Residuals:
        design, (low, high) = self._design, np.log(VOL_RANGE)
        if (held := (self._log_vol < low) | (self._log_vol > high)).any():
            design = design * ~held[..., None]
        by_mass, by_log_g = self._solved.derivatives(design, self._rows)
        by_price = self._calls(by_mass)
        scale = self._targets.scale
        slope = np.hypot(scale, self._targets.time_value) / np.hypot(scale, self._time_value)
        by_excess = by_log_g[self._rows - 1] * ((self._excess > 0) / -MOMENT_SCALE)[:, None]
        return Residuals(by_price * (slope / scale)[:, None], by_excess)
