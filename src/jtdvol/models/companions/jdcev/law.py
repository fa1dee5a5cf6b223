"""JDCEV's exact marginals given no default, in the form that the recovery takes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, positive
from jtdvol.models.companions.jdcev.bessel import density, log_moment, tail_moment
from jtdvol.models.companions.jdcev.clock import Clock
from jtdvol.models.companions.jdcev.formulas import Formulas
from jtdvol.models.paper.recovery import VarianceTerms

_SMALLEST_DENSITY = 1e-250


@dataclass(frozen=True, eq=False)
class ExactLaw:
    """M = G (Y/z)^m, with G = E[(Y/z)^-m] and Y's law weighted by (Y/z)^-m / G.

    Everything comes from this law and its derivative in time. The local volatility and the default
    intensity are never evaluated, so recovering them is a real test.

    M is the stock given no default over its mean, `k` is a strike in that unit, and `t` is years.
    Methods raise `ModelError` unless both are positive, and for p ≤ 2 (β - c), where the moment is
    infinite.
    """

    formulas: Formulas
    clock: Clock

    def call(self, k: ArrayLike, t: ArrayLike) -> Array:
        """E[(M - k)+], the undiscounted call on M."""
        clock = self.clock(positive("maturity", t))
        log_g = self.formulas.log_survival(clock)
        return self.formulas.no_default(positive("strike", k), clock, log_g, True)

    def moment(self, p: float, t: ArrayLike) -> Array:
        """E[M^p] at `t` years."""
        clock = self.clock(positive("maturity", t))
        log_g = self.formulas.log_survival(clock)
        return np.exp((p - 1) * log_g + log_moment(self._order(p), self.formulas.nu, 1 / clock))

    def truncated_moment(self, p: float, k: ArrayLike, t: ArrayLike) -> Array:
        """E[M^p; M > k] at `t` years."""
        clock = self.clock(positive("maturity", t))
        g = np.exp(self.formulas.log_survival(clock))
        y = self.formulas.cut(positive("strike", k) / g, clock)
        return g ** (p - 1) * tail_moment(self._order(p), self.formulas.nu, 1 / clock, y, True)

    def variance_terms(self, p: float, k: ArrayLike, t: ArrayLike) -> VarianceTerms:
        """The terms of the local variance at `k`. Raises `ModelError` if the density underflows."""
        k, t = positive("strike", k), positive("maturity", t)
        m, nu, clock = self.formulas.m, self.formulas.nu, self.clock(t)
        z, g = 1 / clock, np.exp(self.formulas.log_survival(clock))
        y = self.formulas.cut(k / g, clock)
        height = density(nu, z, y)
        if not (height > _SMALLEST_DENSITY).all():
            raise ModelError("a strike is so far out that JDCEV's density underflows")
        # Differences of probabilities are taken in the nearer tail, and change sign below.
        upper = k > 1
        sign = np.where(upper, 1.0, -1.0)

        def chance(q: float, index: float) -> Array:
            return tail_moment(q, index, z, y, upper) / np.exp(log_moment(q, index, z))

        plain, tilted = chance(-m, nu), chance(self._order(p), nu)
        # c(k) = P(Y > y) - k E[Y^-m; Y > y] / E[Y^-m]. The payoff vanishes at y, so y may be held
        # fixed, and d/dz turns a Poisson mixture of index ν into that of ν + 1 less itself.
        next_g = np.exp(log_moment(-m, nu + 1, z))
        dc_dz = density(nu + 1, z, y) - k * next_g / g * sign * (chance(-m, nu + 1) - plain)
        dc_dt = -dc_dz * z**2 * self.clock.rate(t)
        k_density = y * height / (k * m)
        return VarianceTerms(
            free=2 * dc_dt / (k * k_density),
            tail=np.where(upper, plain, 1 - plain) / k_density,
            gap=sign * (plain - tilted) / k_density,
        )

    def _order(self, p: float) -> float:
        """The power of Y that M^p becomes under the weighting."""
        lowest = 2 * (self.formulas.beta - self.formulas.c)
        if not p > lowest:
            raise ModelError(f"JDCEV's moment of order {p:g} is infinite: p must exceed {lowest:g}")
        return self.formulas.m * (p - 1)
