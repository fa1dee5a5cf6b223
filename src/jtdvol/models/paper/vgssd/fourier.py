"""The paper's own route to truncated power prices: the transform (14) and its inversion (15).

At large ν the transform decays only like u^(-2/ν). The line of eq. (15) is therefore bent, within
the region where the integrand is analytic, towards the side on which exp(-iuk) dies away.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log1p

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.paper.recovery import VarianceTerms
from jtdvol.models.paper.vgssd.law import VGSSD

Complex = NDArray[np.complex128]
# Inversion has an absolute error near 1e-14, so smaller densities have too few digits to divide by.
SMALLEST_DENSITY = 1e-7
STEP = 0.04


@dataclass(frozen=True)
class FourierVGSSD:
    """A `MarginalLaw` that uses nothing of `law` but its characteristic function."""

    law: VGSSD

    def moment(self, p: float, t: ArrayLike) -> Array:
        """E[M^p]."""
        return self.law.moment(p, t)

    def truncated_moment(self, p: float, k: ArrayLike, t: ArrayLike) -> Array:
        """E[M^p 1{M > k}], by eqs. (14) and (15)."""
        s = self.law.scale(t)
        return self.moment(p, t) * self._tail(self.law.standardise(k, s), p * s)

    def call(self, k: ArrayLike, t: ArrayLike) -> Array:
        """E[(M - k)+]."""
        return self.truncated_moment(1, k, t) - floats(k) * self.truncated_moment(0, k, t)

    def variance_terms(self, p: float, k: ArrayLike, t: ArrayLike) -> VarianceTerms:
        """The parts of eq. (12). Raises `ModelError` where the density is too small to resolve."""
        law, s = self.law, self.law.scale(t)
        x = law.standardise(k, s)
        density = self._invert(x, 0 * s, np.ones_like)
        if density.min(initial=np.inf) * math.sqrt(law.variance) < SMALLEST_DENSITY:
            raise ModelError("the density is too small at some strikes for the Fourier route")
        plain, tilted = self._tail(x, 0 * s), self._tail(x, p * s)
        z = s[..., None]
        ageing = self._invert(x, s, lambda w: (self._psi_slope(z + w) - self._psi_slope(z)) / w)
        free = 2 * law.gamma * s**2 / floats(t) * ageing / floats(k)
        return VarianceTerms(free / density, s * plain / density, s * (plain - tilted) / density)

    def _psi(self, z: Complex) -> Complex:
        kappa = z * (self.law.theta + self.law.sigma**2 * z / 2)
        return -log1p(-self.law.nu * kappa) / self.law.nu if self.law.nu else kappa

    def _psi_slope(self, z: ArrayLike) -> Complex:
        z = np.asarray(z, np.complex128)
        return (self.law.theta + self.law.sigma**2 * z) * np.exp(self.law.nu * self._psi(z))

    def _tail(self, x: Array, z: Array) -> Array:
        """P(X > x) under the tilt z: eqs. (14) and (15). A negative α passes the pole at 0."""
        return self._invert(x, z, lambda w: 1 / w) + (self._side(x, z) < 0)

    def _side(self, x: Array, z: Array) -> Array:
        """The sign of the damping α that makes exp(-αx) shrink the integrand."""
        return np.where(x >= self._psi_slope(z).real, 1.0, -1.0)

    def _invert(self, x: Array, z: Array, factor: Callable[[Complex], Complex]) -> Array:
        """(1/2πi) ∫ factor(w) E_z[exp(w (X - x))] dw, with w = α + iu in units of X."""
        if not x.size:
            return x
        law, side = self.law, self._side(x, z)
        margin, drift = law.margin(z), law.theta + law.sigma**2 * z
        # α stays halfway short of the point where the moments end.
        skew = side * law.nu * drift
        reach = (skew + np.sqrt(skew**2 + 2 * law.nu * law.sigma**2 * margin)) / margin
        spread = np.sqrt(law.sigma**2 / margin + law.nu * (drift / margin) ** 2)
        size = (1 / np.maximum(reach, spread))[..., None]
        bend = 0.0 if law.nu < 0.05 else 0.3
        decay = max(bend * float(np.abs(x).min()), 1e-12) if bend else law.sigma / 4
        y = np.arange(0, math.asinh(80 / (decay * float(size.min()))), STEP)
        lean = bend * np.sign(x)[..., None]
        w = size * (side[..., None] + 0.5 * (1j * np.sinh(y) + lean * (np.cosh(y) - 1)))
        dw = STEP * 0.5 * size * (1j * np.cosh(y) + lean * np.sinh(y))
        exponent = self._psi(z[..., None] + w) - law.psi(z)[..., None] - w * x[..., None]
        terms = (factor(w) * np.exp(exponent) * dw).imag
        return (terms.sum(-1) - terms[..., 0] / 2) / np.pi
