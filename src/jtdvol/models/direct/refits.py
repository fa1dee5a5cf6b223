"""A finished fit done again under another survival curve, p or tail.

The quotes' European prices, the forwards and the smoothing stay as the fit left them, so a
difference between two refits comes from the assumption alone.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.problem import PriceProblem
from jtdvol.models.direct.regression import Estimate, Linear, Prior, search


@dataclass(frozen=True, eq=False)
class Refits:
    fitted: Dynamics
    problem: PriceProblem
    prior: Prior
    estimate: Estimate
    linear: Linear

    def refit(self, other: Dynamics) -> tuple[Dynamics, float]:
        """`other` with σ fitted, and by how much that fit is worse, in log probability."""
        start = replace(self.estimate, coefficients=other.vol.coefficients)
        found, _ = search(self.problem.under(other), self.prior, start, tuning=0)
        if not found.converged:
            raise ModelError("the refit did not converge")
        return other.with_vol(coefficients=found.coefficients), found.cost - self._cost

    def nudge(self, other: Dynamics) -> Dynamics:
        """`refit` to first order, for one solve."""
        coefficients = self.estimate.coefficients
        moved = self.problem.under(other).time_value(coefficients) - self._time_value
        change = self.linear.step(self._slope * moved)[0]
        return other.with_vol(coefficients=coefficients + change)

    @cached_property
    def _cost(self) -> float:
        return search(self.problem, self.prior, self.estimate, tuning=0)[0].cost

    @cached_property
    def _time_value(self) -> Array:
        return self.problem.time_value(self.estimate.coefficients)

    @cached_property
    def _slope(self) -> Array:
        return self.problem.targets.misses(self._time_value).slope
