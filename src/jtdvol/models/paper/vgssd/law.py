"""The self-decomposable variance gamma law (VGSSD) that interpolates default-free prices.

With s = t^γ, log M(t) = s X - ψ(s), where X = θ G + σ √G Z, G is gamma with mean 1 and
variance ν, and ψ(z) = log E[exp(z X)]. Given G everything is normal, so each price, tail and
density is one sum over the nodes of a `GammaRule`.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.market.black import ROOT_TWO_PI, normal_density
from jtdvol.models.paper.recovery import VarianceTerms
from jtdvol.models.paper.vgssd.gamma_rule import GammaRule, price_rule, tail_rule


@dataclass(frozen=True)
class VGSSD:
    """The `MarginalLaw` of M(t), the stock over its forward given no default.

    In its methods `k` is a strike over that forward, and `t` is in years.

    Args:
        sigma: The volatility of X, apart from its skew.
        nu: The variance of the gamma clock. 0 is the lognormal limit, and from 2 the density is
            unbounded.
        theta: The skew.
        gamma: The power of time by which X is scaled. 0.5 is a flat term structure.

    Raises:
        ModelError: A parameter is out of range, or a moment that a method needs is infinite.
    """

    sigma: float
    nu: float
    theta: float
    gamma: float
    tolerance: float = field(default=1e-10, kw_only=True)
    """The quadrature error aimed at: absolute in prices, relative in tails and densities."""

    def __post_init__(self) -> None:
        finite = math.isfinite(self.sigma + self.nu + self.theta + self.gamma)
        if not (finite and self.sigma > 0 and self.nu >= 0 and self.gamma > 0):
            raise ModelError("VGSSD needs σ > 0, ν >= 0, γ > 0 and a finite θ")
        if not 1e-15 <= self.tolerance <= 1e-2:
            raise ModelError("the tolerance must lie between 1e-15 and 1e-2")

    @property
    def variance(self) -> float:
        """σ² + θ²ν, the variance of X."""
        return self.sigma**2 + self.theta**2 * self.nu

    def scale(self, t: ArrayLike) -> Array:
        """s = t^γ."""
        return positive("maturity", t) ** self.gamma

    def margin(self, z: ArrayLike) -> Array:
        """1 - ν(θz + σ²z²/2). E[exp(zX)] is finite where this is positive."""
        return 1 - self.nu * self._kappa(floats(z))

    def psi(self, z: ArrayLike) -> Array:
        """ψ(z) = log E[exp(zX)]."""
        kappa = self._kappa(floats(z))
        if self.nu == 0:
            return kappa
        if kappa.size and self.nu * kappa.max() >= 1:
            raise ModelError("the VGSSD forward or power moment is infinite at this maturity")
        return np.log1p(-self.nu * kappa) / -self.nu

    def moment(self, p: float, t: ArrayLike) -> Array:
        """E[M^p]."""
        s = self.scale(t)
        return np.exp(self.psi(p * s) - p * self.psi(s))

    def standardise(self, k: ArrayLike, s: Array) -> Array:
        """The value x of X at which M = k."""
        return (np.log(positive("strike", k)) + self.psi(s)) / s

    def call(self, k: ArrayLike, t: ArrayLike) -> Array:
        """E[(M - k)+]."""
        return self.time_value(k, t) + np.maximum(1 - floats(k), 0)

    def time_value(self, k: ArrayLike, t: ArrayLike) -> Array:
        """The put below the forward and the call above it, free of cancellation."""
        k = floats(k)
        rule, sign, _, asset, cash = self._given_clock(k, self.scale(t))
        weight = np.exp(rule.log_weight)
        return sign * (asset.sum(-1) - k * np.vecdot(cash, weight))

    def time_value_and_jacobian(self, k: Array, t: Array) -> tuple[Array, Array]:
        """For vectors of quotes: prices, and their derivatives in (σ, ν, θ, γ). Needs ν > 0."""
        sigma, nu, s = self.sigma, float(positive("ν", self.nu)), self.scale(t)
        rule, sign, d2, asset, cash = self._given_clock(k, s)
        weight = np.exp(rule.log_weight)
        by_nu = (np.vecdot(weight, rule.score)[..., None] - rule.score) / nu**2
        share, share_nu = sign * asset.sum(-1), sign * np.vecdot(asset, by_nu)
        bond, bond_nu = (
            sign * k * np.vecdot(cash, weight),
            sign * k * np.vecdot(cash, weight * by_nu),
        )
        share_clock = sign * np.vecdot(asset, rule.root**2)
        vega = k * np.vecdot(normal_density(d2), weight * rule.root)
        excess = nu * self._kappa(s)
        by_kappa = share_clock - share / (1 - excess)
        psi_nu = (np.log1p(-excess) + excess / (1 - excess)) / nu**2
        jacobian = [
            s * (sigma * s * by_kappa + vega),
            share_nu - bond_nu - share * psi_nu,
            s * by_kappa,
            s * np.log(t) * ((self.theta + sigma**2 * s) * by_kappa + sigma * vega),
        ]
        return share - bond, np.array(jacobian).T

    def truncated_moment(self, p: float, k: ArrayLike, t: ArrayLike) -> Array:
        """E[M^p 1{M > k}]."""
        s = self.scale(t)
        x, z = self.standardise(k, s), p * s
        log_moment = self.psi(z) - p * self.psi(s)
        rule = self._tail_rule(x, z)
        tail = self._log_tail(rule, x, z, np.ones(1)) + (log_moment - self.psi(z))[..., None]
        return np.exp(tail).sum(-1)

    def variance_terms(self, p: float, k: ArrayLike, t: ArrayLike) -> VarianceTerms:
        """Eq. (12) without differences. Ratios are taken in logs, so tails keep their digits."""
        s = self.scale(t)
        x, psi_p = self.standardise(k, s), self.psi(p * s)
        # The repricing grid follows the law, so its rows share their x, density and plain tail.
        if x.ndim == s.ndim == 2 and len(s) > 1 and np.abs(x - x[0]).max(initial=0.0) < 1e-12:
            x = x[0]
        rule = self._tail_rule(x, s, p * s)
        clock, deviation = rule.root**2, self.sigma * rule.root
        joint = rule.log_weight - np.log(ROOT_TWO_PI * deviation)
        joint = joint - 0.5 * ((self.theta * clock - x[..., None]) / deviation) ** 2
        peak = joint.max(-1)
        posterior = np.exp(joint - peak[..., None])
        log_density = peak + np.log(posterior.sum(-1))
        # Below the mean the complementary tails are the small ones.
        sign = np.where(x >= self.theta, 1.0, -1.0)

        def over_density(z: Array, log_factor: Array | float) -> Array:
            shift = (log_factor - log_density)[..., None]
            return np.exp(self._log_tail(rule, x, z, sign) + shift)

        drift = self.theta + self.sigma**2 * s
        centred = drift[..., None] * (clock - 1 / self.margin(s)[..., None])
        free = sign * (over_density(s, -s * x) * centred).sum(-1)
        free += self.sigma**2 * np.vecdot(posterior, clock) / posterior.sum(-1)
        plain = over_density(np.zeros(()), 0.0).sum(-1)
        with np.errstate(over="ignore"):
            tilted = over_density(p * s, -psi_p).sum(-1)
            tail = np.where(sign > 0, plain, np.exp(-log_density) - plain)
        return VarianceTerms(
            2 * self.gamma * s**2 / floats(t) * free, s * tail, s * sign * (plain - tilted)
        )

    def _kappa(self, z: Array) -> Array:
        return z * (self.theta + 0.5 * self.sigma**2 * z)

    def _margins(self, *tilts: Array) -> tuple[float, float]:
        margins = np.concatenate([self.margin(z).ravel() for z in tilts])
        return margins.min(initial=1.0), margins.max(initial=1.0)

    def _given_clock(self, k: Array, s: Array) -> tuple[GammaRule, Array, Array, Array, Array]:
        """Black's two terms at each node, out of the money. Only the first has its weight in."""
        psi, kappa = self.psi(s), self._kappa(s)
        slope = abs(self.theta) / self.sigma + self.sigma * s.max(initial=0.0) / 2
        margins = 1 - self.nu * kappa.max(initial=0.0), 1 - self.nu * kappa.min(initial=0.0)
        sign = np.where(k >= 1, 1.0, -1.0)
        b = (np.log(positive("strike", k)) + psi) / (self.sigma * s)
        rule = price_rule(self.nu, slope, margins, b, self.tolerance)
        d2 = self.theta / self.sigma * rule.root - b[..., None] / rule.root
        d1 = d2 + s[..., None] * (self.sigma * rule.root)
        # Weight and forward share one exponent: near the moment limit each alone is out of range.
        tilted = np.exp(rule.log_weight + kappa[..., None] * rule.root**2 - psi[..., None])
        asset = tilted * ndtr(sign[..., None] * d1)
        return rule, sign, d2, asset, ndtr(sign[..., None] * d2)

    def _tail_rule(self, x: Array, *tilts: Array) -> GammaRule:
        slope, margins = self.theta / self.sigma, self._margins(*tilts)
        return tail_rule(self.nu, slope, margins, x / self.sigma, self.tolerance)

    def _log_tail(self, rule: GammaRule, x: Array, z: Array, sign: Array) -> Array:
        """Each node's part of log E[exp(zX) 1{sign·X > sign·x}]."""
        drift = (self.theta / self.sigma + self.sigma * z)[..., None] * rule.root
        d = drift - (x / self.sigma)[..., None] / rule.root
        tilt = rule.log_weight + self._kappa(z)[..., None] * rule.root**2
        return tilt + log_ndtr(sign[..., None] * d)
