"""The JDCEV model: survival, bonds and options."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.companions.jdcev import calibration
from jtdvol.models.companions.jdcev.bessel import moment_slope
from jtdvol.models.companions.jdcev.clock import Clock, as_steps
from jtdvol.models.companions.jdcev.formulas import Formulas, poisson_mean
from jtdvol.models.companions.jdcev.law import ExactLaw
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Market
from jtdvol.models.paper.recovery import MarginalLaw
from jtdvol.models.piecewise import Steps

# The range over which the special functions are tested.
BETA_RANGE = (-10.0, -0.01)
MAX_C = 50.0


@dataclass(frozen=True, eq=False)
class JDCEV(CreditEquityModel):
    """Volatility a S^β and default intensity b + c a² S^2β, eqs. (4.1) and (4.2).

    `a` and `b` are numbers or `Steps`. With b = c = 0 this is Cox's CEV model, absorbed at zero.

    `a` is in the unit of the stock price to the power -β, `b` is a rate a year, and `c` has no
    unit. Times are years, rates and volatilities are decimals, and options are priced in the unit
    of the spot. Raises `ModelError` unless a > 0, b ≥ 0, -10 ≤ β ≤ -0.01 and 0 ≤ c ≤ 50. Every
    method raises it for a negative time, or for a strike, stock price or maturity that is not
    positive. Options also raise it if β² σ² T is below 5e-8.
    """

    market: Market
    a: float | Steps
    beta: float
    b: float | Steps = 0.0
    c: float = 0.0
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        positive("a", self._clock.a.values)
        if not ((self._clock.b.values >= 0) & np.isfinite(self._clock.b.values)).all():
            raise ModelError("b must be finite and not negative")
        if not BETA_RANGE[0] <= self.beta <= BETA_RANGE[1]:
            raise ModelError("beta must lie between {:g} and {:g}".format(*BETA_RANGE))
        if not 0 <= self.c <= MAX_C:
            raise ModelError(f"c must lie between 0 and {MAX_C:g}")

    @classmethod
    def calibrate(cls, observed: Observations, *, term_structure: bool = False) -> Self:
        """Fit four constants to the options and the CDS curve, if there is one, together.

        With `term_structure`, a(t) and b(t) match the at-the-money quotes and the CDS curve, and β
        and c fit the skew. `notes` says when no exact match exists.

        Returns the fitted model. Raises `ModelError` if the day has no options, fewer quotes than
        parameters, or no CDS curve for `term_structure`.
        """
        fit = calibration.fit_steps if term_structure else calibration.fit_constants
        return cls(observed.market, *fit(observed))

    @classmethod
    def match(cls, observed: Observations, *, beta: float, c: float) -> Self:
        """The a(t) and b(t) that reprice each CDS and each expiry's quote nearest the forward.

        Raises `ModelError` if that needs a negative b(t) or a²(t) at this β and c.
        """
        cls(observed.market, 1.0, beta, 0.0, c)  # refuses a bad beta or c
        return cls(observed.market, *calibration.match(observed, beta, c))

    @property
    def parameters(self) -> dict[str, float]:
        """a, β, b and c by name. A step is named by its knot: `b(5.06)` holds up to 5.06 years."""
        named: dict[str, float] = {}
        for name, value in ("a", self.a), ("beta", self.beta), ("b", self.b), ("c", self.c):
            if isinstance(value, Steps):
                steps = zip(value.knots, value.values, strict=True)
                named |= {f"{name}({knot:.6g})": float(step) for knot, step in steps}
            else:
                named[name] = float(value)
        return named

    @property
    def law(self) -> MarginalLaw:
        """The exact law of the stock given no default, for `Recovery`."""
        return ExactLaw(self._formulas, self._clock)

    def local_vol(self, stock: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The volatility σ(S, t) of eq. (4.1), as a decimal, at a stock price and `t` years."""
        return self._clock.a(_times(t)) * positive("stock price", stock) ** self.beta

    def intensity(self, stock: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The default intensity λ(S, t) of eq. (4.2), a year, at a stock price and `t` years."""
        return self._clock.b(t) + self.c * self.local_vol(stock, t) ** 2

    def survival(self, t: ArrayLike) -> Array:
        """The risk-neutral probability Q of no default within `t` years, eq. (5.14)."""
        return np.exp(self._log_survival(t))

    def hazard(self, t: ArrayLike) -> Array:
        """The rate of default at `t` years given survival, -d log Q / dt, from eq. (5.14)."""
        z = poisson_mean(self._state(t)[0])
        slope = moment_slope(-self._formulas.m, self._formulas.nu, z)
        return self._clock.b(t) - slope * self._clock.rate(t)

    def credit_spread(self, maturity: ArrayLike) -> Array:
        """The yield spread of a bond without recovery, -log Q / T, as a decimal (section 6)."""
        return -self._log_survival(positive("maturity", maturity)) / floats(maturity)

    @property
    def asymptotic_spread(self) -> float:
        """The long limit of `credit_spread`, by Proposition 6.1 at the last r, q and b."""
        return float(self._clock.b.values[-1]) + max(-self._clock.final_drift, 0.0)

    @property
    def ultimate_survival(self) -> float:
        """The probability of never defaulting, Proposition 6.1."""
        b, limit = self._clock.b, self._clock.limit()
        if b.values[-1] > 0 or limit == np.inf:
            return 0.0
        return float(np.exp(self._formulas.log_survival(floats(limit), b.integral(b.knots[-1]))))

    def default_payment(self, maturity: ArrayLike) -> Array:
        """The value of 1 paid at default, if that comes by `maturity`.

        This is eq. (5.15) integrated by parts, which also covers diffusion to zero when c = 0.
        """
        maturity = positive("maturity", maturity)
        distinct, place = np.unique(maturity, return_inverse=True)
        if not distinct.size:
            return np.empty(maturity.shape)
        protection, _ = CdsLegs.continuous(distinct, self.market.rates).values(self.survival)
        return protection[place].reshape(maturity.shape)

    def bond(
        self,
        maturity: ArrayLike,
        recovery: float = 0.0,
        paid_at: Literal["default", "maturity"] = "default",
    ) -> Array:
        """The price of a zero-coupon bond of face 1 that is due in `maturity` years, eq. (3.7).

        After default it pays the fraction `recovery` of its face, at once (eq. 5.15) or at maturity
        (eq. 3.3). Raises `ModelError` for a recovery outside [0, 1] or another `paid_at`.
        """
        if not 0 <= recovery <= 1:
            raise ModelError("recovery must lie between 0 and 1")
        discount, alive = self.market.discount(maturity), self.survival(maturity)
        if paid_at == "maturity":
            return discount * (alive + recovery * (1 - alive))
        if paid_at != "default":
            raise ModelError(f"recovery is paid at 'default' or 'maturity', not {paid_at!r}")
        return discount * alive + (recovery * self.default_payment(maturity) if recovery else 0)

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European call that expires in `maturity` years, eq. (5.16)."""
        return self._no_default(strike, maturity, True)

    def put_parts(self, strike: ArrayLike, maturity: ArrayLike) -> tuple[Array, Array]:
        """A put's value if there is no default, eq. (5.18), and if there is, eq. (3.11)."""
        return self._no_default(strike, maturity, False), self._default_claim(strike, maturity)

    def put(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European put, eq. (3.9). Unlike parity, it keeps a cheap put's digits."""
        return np.add(*self.put_parts(strike, maturity))

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """Black-Scholes volatilities of the out-of-the-money options; NaN where there is none."""
        call = positive("strike", strike) >= self.market.forward(positive("maturity", maturity))
        price = self._no_default(strike, maturity, call)
        price = price + np.where(call, 0, self._default_claim(strike, maturity))
        return implied_vol(self.market, strike, maturity, price, call)

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.market, as_steps("a", self.a), as_steps("b", self.b), self.beta)

    @cached_property
    def _formulas(self) -> Formulas:
        return Formulas(self.beta, self.c)

    def _state(self, t: ArrayLike) -> tuple[Array, Array]:
        clock = self._clock(_times(t))
        if not np.isfinite(clock).all():
            raise ModelError("JDCEV's time change overflows at this maturity")
        return clock, self._clock.b.integral(t)

    def _log_survival(self, t: ArrayLike) -> Array:
        return self._formulas.log_survival(*self._state(t))

    def _no_default(self, strike: ArrayLike, maturity: ArrayLike, call: ArrayLike) -> Array:
        strike, maturity = positive("strike", strike), positive("maturity", maturity)
        forward = self.market.forward(maturity)
        value = self._formulas.no_default(strike / forward, *self._state(maturity), call)
        return self.market.discount(maturity) * forward * value

    def _default_claim(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        default = -np.expm1(self._log_survival(maturity))
        return floats(strike) * self.market.discount(maturity) * default


def _times(t: ArrayLike) -> Array:
    t = floats(t)
    if not ((t >= 0) & (t < np.inf)).all():
        raise ModelError("times must be finite and not negative")
    return t
