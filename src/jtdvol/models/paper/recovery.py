"""The hazard scale f(t) and local volatility from a default-free law and a survival curve.

Equation numbers are Carr and Madan's (2010). Write M(t) = S(t) / F(t) given no default by t,
where F = forward / V is the default-free forward, so that E[M] = 1. Eq. (12) then reads

    local variance  = free + 2 h gap
    Dupire variance = free + 2 h tail

with the three `VarianceTerms` of M. None is negative for p <= 0, and no rate appears in them.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve

_FRACTIONS = np.linspace(0, 1, 201)


class VarianceTerms(NamedTuple):
    """With m the density of M, c(k, t) = E[(M - k)+] and P_p the law tilted by M^p."""

    free: Array
    """2 (dc/dt) / (k² m(k)), the Dupire variance of M itself."""
    tail: Array
    """P(M > k) / (k m(k))."""
    gap: Array
    """(P(M > k) - P_p(M > k)) / (k m(k))."""


class MarginalLaw(Protocol):
    """The law of M(t) at each t. `k` is the strike over the default-free forward."""

    def call(self, k: ArrayLike, t: ArrayLike) -> Array:
        """E[(M - k)+]."""

    def moment(self, p: float, t: ArrayLike) -> Array:
        """E[M^p]."""

    def truncated_moment(self, p: float, k: ArrayLike, t: ArrayLike) -> Array:
        """E[M^p 1{M > k}]."""

    def variance_terms(self, p: float, k: ArrayLike, t: ArrayLike) -> VarianceTerms:
        """The three parts of eq. (12)."""


class Surface(NamedTuple):
    local_vol: Array
    dupire_vol: Array
    default_share: Array
    """1 - local variance / Dupire variance, with the factor 2 that eq. (13) lacks."""


@dataclass(frozen=True, eq=False)
class Recovery:
    """The stock that diffuses with local volatility and jumps to zero at the rate f(t) S^p.

    Strikes and prices are in the spot's currency, times are years, and array arguments broadcast.

    Args:
        market: The spot, rates and dividends.
        curve: Anything with `survival(t)` and `hazard(t)`.
        law: The law of the stock given no default.
        p: Zero or less; else `ModelError` is raised.
    """

    market: Market
    curve: SurvivalCurve
    law: MarginalLaw
    p: float = -1.5

    def __post_init__(self) -> None:
        if not self.p <= 0:
            raise ModelError("the hazard's power p must not be positive")

    def free_forward(self, t: ArrayLike) -> Array:
        """E[S(t) | no default]: eq. (9), with the interest rate that it omits."""
        return self.market.forward(t) / self.curve.survival(t)

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European call, which pays nothing after default: eq. (7)."""
        value = self.law.call(floats(strike) / self.free_forward(maturity), maturity)
        return self.market.discount(maturity) * self.market.forward(maturity) * value

    def hazard_scale(self, t: ArrayLike) -> Array:
        """f(t), by eq. (10). It scales with the spot to the power -p.

        Raises:
            ModelError: E[S^p] is infinite at `t`.
        """
        t = positive("maturity", t)
        return self.curve.hazard(t) / (self.free_forward(t) ** self.p * self.law.moment(self.p, t))

    def zeta(self, strike: ArrayLike, t: ArrayLike) -> Array:
        """The truncated power price, eq. (11)."""
        forward = self.free_forward(t)
        moment = self.law.truncated_moment(self.p, floats(strike) / forward, t)
        return self.market.discount(t) * forward**self.p * moment

    def surface(self, strike: ArrayLike, t: ArrayLike) -> Surface:
        """Local volatility by eq. (12), Dupire's, and the share of variance that default takes."""
        strike, t = positive("strike", strike), positive("maturity", t)
        terms = self.law.variance_terms(self.p, strike / self.free_forward(t), t)
        hazard = self.curve.hazard(t)
        local = terms.free + 2 * hazard * terms.gap
        # Where the law has next to no mass, Dupire's variance can pass the range of a float.
        with np.errstate(over="ignore"):
            jump = 2 * hazard * np.where(hazard > 0, terms.tail - terms.gap, 0.0)
        share = np.divide(jump, local + jump, out=np.ones_like(jump), where=jump != np.inf)
        return Surface(np.sqrt(local), np.sqrt(local + jump), share)

    def variance_share(self, t: ArrayLike) -> Array:
        """Default's share of the stock's expected squared returns over the next `t` years.

        Default is a return of -100%, so the share is (1 - V) / (1 - V + E[∫ σ² dt]), where V is the
        chance of surviving to `t` and the integral ends at default. It is a risk-neutral
        quantity. Unlike the local `default_share` of `surface`, it depends little on p.

        Raises:
            ModelError: E[S^p] is infinite before `t`.
        """
        t = positive("maturity", t)
        # By Itô's lemma, E[∫ σ² dt] is -2 E[log M], with M taken at `t` or just before default.
        # Given default at some time, the law of M is tilted by M^p.
        edges = t[..., None] * _FRACTIONS**2
        middles = t[..., None] * ((_FRACTIONS[1:] + _FRACTIONS[:-1]) / 2) ** 2
        at_default = -np.diff(self.curve.survival(edges)) * self._mean_log(self.p, middles)
        survival = self.curve.survival(t)
        diffusion = -2 * (survival * self._mean_log(0.0, t) + at_default.sum(-1))
        return (1 - survival) / (1 - survival + diffusion)

    def _mean_log(self, p: float, t: Array) -> Array:
        """The mean of log M under the law tilted by M^p, which is the slope of log E[M^p] in p."""
        step = 1e-4
        return np.log(self.law.moment(p + step, t) / self.law.moment(p - step, t)) / (2 * step)

    def american(self, strike: ArrayLike, maturity: ArrayLike, call: ArrayLike) -> Array:
        """The price of an American call, or of a put where `call` is false.

        A put is exercised at default, and pays its strike then. The price is the model's European
        one plus the exercise premium from the backward equation.

        Raises:
            ModelError: E[S^p] is infinite before `maturity`, so that the model has no f(t) there.
        """
        from jtdvol.models.solvers.killed.options import american_price  # loads numba

        def local_vol(spot: Array, t: Array) -> Array:
            # Far out in the tails σ is costly to compute and moves no premium, so it is held flat.
            forward = self.free_forward(t)
            deviations = 8 * np.sqrt(2 * np.pi) * self.law.call(np.ones_like(t), t)
            held = np.clip(spot / forward, np.exp(-deviations), 1 + deviations)
            return self.surface(forward * held, t).local_vol

        return american_price(self, local_vol, strike, maturity, call)


def paper_grid(
    spot: float = 100.0, t_min: float = 0.05, t_max: float = 1.0, shape: tuple[int, int] = (10, 9)
) -> tuple[Array, Array]:
    """Section 5's widening grid about `spot`, from `t_min` to `t_max` years.

    Returns strikes and maturities, each with a row for each maturity. `shape` gives the numbers of
    maturities and of strikes.
    """
    maturity = np.linspace(t_min, t_max, shape[0])
    widening = 0.2 * spot * np.sqrt(maturity - t_min)
    strike = np.linspace(spot / 1.1 - widening, spot * 1.1 + widening, shape[1], axis=1)
    return strike, np.broadcast_to(maturity[:, None], shape)
