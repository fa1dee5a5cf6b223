"""Sections 5 and 6: moments of the Dual-Jacobi process, and prices expanded in them."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm
from scipy.special import factorial, ndtr

from jtdvol.models.arrays import Array, ModelError, floats, not_negative
from jtdvol.models.companions.hurd_yi.model import START_HAZARD, HurdYi
from jtdvol.models.interface import Observations
from jtdvol.models.market.black import implied_vol, normal_density
from jtdvol.models.solvers.diffusion.fitting import enough, minimise
from jtdvol.models.solvers.diffusion.model import contracts

# The first correction that each base density leaves to be made.
FIRST_CORRECTION = {"asymptotic": 1, "moments": 3, "instantaneous": 1}
NEGLIGIBLE = 1e-6
_ORDERS = np.arange(5)


class DivergenceWarning(UserWarning):
    """A Gram-Charlier price should not be trusted: its terms grow, or it allows arbitrage."""


def dual_jacobi_moments(
    x0: float, a: float, r: ArrayLike, c: float, b: float, t: ArrayLike, order: int = 4
) -> Array:
    """E[X(t)^m] for dX = (a + r X) dt + c √(X² + b X) dW, with m = 0 to `order` on the last axis.

    Eq. (30) is a linear system. Its exponential, unlike the paper's sums, also holds at r = 0.

    X starts at `x0`, and `t` is years. Raises `ModelError` if an argument other than `r` is
    negative, or if a moment overflows.
    """
    not_negative("x0, a, c, b and the order", [x0, a, c, b, order])
    m = np.arange(order + 1)
    r_m = m * (floats(r)[..., None] + c**2 * (m - 1) / 2)
    a_m = m * (a + b * c**2 * (m - 1) / 2)
    generator = r_m[..., None] * np.eye(order + 1) + np.diag(a_m[1:], -1)
    with np.errstate(over="ignore", invalid="ignore"):
        moments = expm(generator * not_negative("times", t)[..., None, None]) @ float(x0) ** m
    if not np.isfinite(moments).all():
        raise ModelError("the Dual-Jacobi moments overflow")
    return moments


class _Lognormal(NamedTuple):
    """The base density g of Y = (S / S0)^p, by the mean and variance of log Y at each maturity."""

    mu: Array
    variance: Array

    def moments(self, powers: ArrayLike) -> Array:
        """E[Y^power], with `powers` on the last axis."""
        powers = floats(powers)
        return np.exp(powers * self.mu[..., None] + powers**2 * self.variance[..., None] / 2)


class _Expansion(NamedTuple):
    """Eq. (40) at each maturity. Arrays have the order n = 0 to 4 on their last axis."""

    base: _Lognormal
    weights: Array
    """η_n / n!, eq. (39)."""
    bond_derivatives: Array
    """The base's mean of the n-th derivative of Y^(-1/p), the bond's payoff in eq. (23)."""


@dataclass(frozen=True, eq=False)
class GramCharlier:
    """Proposition 6.2: prices from a lognormal for S^p, corrected up to its `order`-th derivative.

    `base` is "asymptotic", "moments" or "instantaneous": Examples 6.1, 6.2 and 6.3. The default,
    two moments and no correction, is what gives the paper's Tables 5 and 6. Each maturity uses its
    zero rate and dividend yield as if they were constant.

    Raises `ModelError` for another model than `HurdYi`, an unknown `base`, or an `order` outside 0
    to 4. A price raises it if the terms overflow or a strike or maturity is not positive, and gives
    a `DivergenceWarning` if the series should not be trusted.
    """

    model: HurdYi
    base: Literal["asymptotic", "moments", "instantaneous"] = "moments"
    order: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.model, HurdYi):
            raise ModelError("only HurdYi has the moments that the expansion needs")
        if self.base not in FIRST_CORRECTION:
            raise ModelError(f"the base must be one of {', '.join(FIRST_CORRECTION)}")
        if self.order not in range(5):
            raise ModelError("the order must be 0, 1, 2, 3 or 4")

    @classmethod
    def calibrate(cls, observed: Observations) -> Self:
        """Section 7.3's fit to implied volatilities, with the default approximation.

        Returns that approximation of the fitted `model`. Raises `ModelError` with fewer than four
        quotes.
        """
        market, quotes, bounds = observed.market, observed.options, HurdYi._bounds()
        enough(len(quotes), len(bounds), "option quotes")

        def errors(x: Array) -> Array:
            # A trial step may stray, and counts as a volatility of zero where it has none.
            vols = np.zeros(len(quotes))
            with warnings.catch_warnings(), suppress(ModelError):
                warnings.simplefilter("ignore", DivergenceWarning)
                series = cls(HurdYi._from_spot(market, x))
                vols = series.implied_vol(quotes.strike, quotes.maturity)
            return np.nan_to_num(vols) - quotes.vol

        starts = HurdYi._starts(float(np.median(quotes.vol)), START_HAZARD)
        best, notes = minimise(errors, starts, bounds, tolerance=1e-6)
        scope = "fitted to options alone, by the Gram-Charlier approximation"
        return cls(replace(HurdYi._from_spot(market, best), _notes=(scope, *notes)))

    def bond(self, maturity: ArrayLike, recovery: float = 0.0) -> Array:
        """The price of a zero-coupon bond of face 1 due in `maturity` years, eqs. (23) and (35).

        After default it pays the fraction `recovery` at maturity. Raises `ModelError` for a
        recovery outside [0, 1].
        """
        if not 0 <= recovery <= 1:
            raise ModelError("recovery must lie between 0 and 1")
        market, (_, maturity) = self.model.market, contracts(1.0, maturity)
        series = self._expansion(maturity)
        growth = market.forward(maturity) / market.spot
        terms = growth[..., None] * series.weights * series.bond_derivatives
        survival = self._sum(terms, floor=floats(0))
        return market.discount(maturity) * (recovery + (1 - recovery) * survival)

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European call that expires in `maturity` years, eq. (36).

        The density terms have the opposite sign to those printed in eq. (41).
        """
        market, p = self.model.market, self.model.p
        strike, maturity = contracts(strike, maturity)
        series = self._expansion(maturity)
        mu, sigma = series.base.mu, np.sqrt(series.base.variance)
        k = strike / market.spot
        y, d1 = k**p, (mu - p * np.log(k)) / sigma
        tails = ndtr(d1[..., None] - (1 / p + _ORDERS) * sigma[..., None])
        terms = -k[..., None] * series.bond_derivatives * tails
        terms[..., 0] += ndtr(d1)

        # The payoff's kink at y leaves the base density g and its derivatives g1 and g2 there.
        g, score = normal_density(d1) / (sigma * y), d1 / sigma - 1
        g1, g2 = g * score / y, g * (score**2 - score - sigma**-2) / y**2
        slope = 1 / (p * y)
        terms[..., 2] += slope * g
        terms[..., 3] -= slope * (g1 + (1 + p) * slope * g)
        terms[..., 4] += slope * (g2 + (1 + p) * slope * (g1 + (1 + 2 * p) * slope * g))
        forward = market.forward(maturity)
        fraction = self._sum(series.weights * terms, floor=np.maximum(1 - strike / forward, 0))
        return market.discount(maturity) * forward * fraction

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """Black-Scholes volatilities of `call`; NaN where a price admits none."""
        return implied_vol(self.model.market, strike, maturity, self.call(strike, maturity))

    def _expansion(self, t: Array) -> _Expansion:
        # Terms beyond the first one left out are not needed, and overflow long before the rest.
        uncorrected = self.order < FIRST_CORRECTION[self.base]
        needed = 0 if uncorrected else min(self.order + 1, 4)
        moments = self._true_moments(t, max(needed, 2))
        base = self._base_density(t, moments)
        with np.errstate(over="ignore", invalid="ignore"):
            eta = _eta(_cumulants(moments) - _cumulants(base.moments(_ORDERS)))
            powers = -1 / self.model.p - _ORDERS
            derivatives = np.cumprod([1, *powers[:-1]]) * base.moments(powers)
            eta[..., needed + 1 :] = derivatives[..., needed + 1 :] = 0
            if not np.isfinite(eta * derivatives).all():
                raise ModelError("the Gram-Charlier terms overflow")
        eta[..., 1 : FIRST_CORRECTION[self.base]] = 0
        return _Expansion(base, eta / factorial(_ORDERS), derivatives)

    def _at_unit_spot(self, t: Array) -> tuple[float, float, Array]:
        """The model's a and b for a stock that starts at 1, and r - q up to `t`."""
        model, market = self.model, self.model.market
        scale = market.spot**model.p
        return model.a / scale, model.b / scale, np.log(market.forward(t) / market.spot) / t

    def _true_moments(self, t: Array, highest: int) -> Array:
        """E[Y^m] under the hat measure, where Y is Dual-Jacobi by eq. (31). NaN past `highest`."""
        (a, b, r), c, p = self._at_unit_spot(t), self.model.c, self.model.p
        a_hat, r_hat = p * (a + b * c**2 * (p + 1) / 2), p * (r + c**2 * (p + 1) / 2)
        moments = np.full((*t.shape, _ORDERS.size), np.nan)
        moments[..., : highest + 1] = dual_jacobi_moments(1.0, a_hat, r_hat, p * c, b, t, highest)
        return moments

    def _base_density(self, t: Array, moments: Array) -> _Lognormal:
        """Examples 6.1 to 6.3. The first is the third without default or leverage."""
        if self.base == "moments":
            variance = np.log(moments[..., 2] / moments[..., 1] ** 2)
            return _Lognormal(np.log(moments[..., 1]) - variance / 2, variance)
        (a, b, r), c, p = self._at_unit_spot(t), self.model.c, self.model.p
        if self.base == "asymptotic":
            a = b = 0.0
        return _Lognormal(p * (r + a + c**2 * (1 + b) / 2) * t, (p * c) ** 2 * (1 + b) * t)

    def _sum(self, terms: Array, floor: Array) -> Array:
        """The kept terms' sum, which should lie between `floor` and 1."""
        total = terms[..., : self.order + 1].sum(axis=-1)
        # The first term left out counts too: it estimates the error.
        sizes = np.abs(terms[..., FIRST_CORRECTION[self.base] : self.order + 2])
        grows = (sizes[..., 1:] > np.maximum(sizes[..., :-1], NEGLIGIBLE)).any(axis=-1)
        outside = (total < floor - NEGLIGIBLE) | (total > 1 + NEGLIGIBLE)
        if grows.any() or outside.any():
            warnings.warn(
                f"the Gram-Charlier series diverges: of {total.size} prices, {grows.sum()} have "
                f"growing terms and {outside.sum()} allow arbitrage; use the model's PDE prices",
                DivergenceWarning,
                stacklevel=3,
            )
        return total


def _cumulants(moments: Array) -> Array:
    """Eq. (37), with the order on the first axis."""
    _, m1, m2, m3, m4 = np.moveaxis(moments, -1, 0)
    fourth = m4 - 4 * m3 * m1 - 3 * m2**2 + 12 * m2 * m1**2 - 6 * m1**4
    return np.stack([m1, m2 - m1**2, m3 - 3 * m2 * m1 + 2 * m1**3, fourth])


def _eta(cumulant_gaps: Array) -> Array:
    """Eq. (39): η_0 to η_4 on the last axis, from the gaps ε_1 to ε_4 between cumulants."""
    e1, e2, e3, e4 = cumulant_gaps
    eta2 = e2 + e1**2
    eta3 = e3 + 3 * e2 * e1 + e1**3
    eta4 = e4 + 4 * e3 * e1 + 3 * e2**2 + 6 * e2 * e1**2 + e1**4
    return np.stack([np.ones_like(e1), e1, eta2, eta3, eta4], axis=-1)
