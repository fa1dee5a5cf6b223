"""Approximate option and bond prices under fast and slow volatility and intensity."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.companions.bayraktar import calibration
from jtdvol.models.companions.bayraktar.calibration import FORMS, Form
from jtdvol.models.companions.bayraktar.terms import COEFFICIENTS, expansion
from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
from jtdvol.models.market.black import black_vega, implied_vol
from jtdvol.models.market.curves import Market


@dataclass(frozen=True, eq=False)
class Bayraktar(CreditEquityModel):
    """Eq. (2.36), with average volatility `sigma` and average default `intensity`.

    A parameter left as None is absent, which gives the smaller forms. Prices are those of a
    truncated expansion: they can break arbitrage bounds, and `implied_vol` is NaN where they do.

    `sigma` is a decimal, `intensity` is a rate a year, and maturities are years. The six V multiply
    the corrections of the fast factors (`eps`) and of the slow ones (`delta`). Raises `ModelError`
    unless `sigma` is positive, `intensity` is not negative and all are finite. Prices raise it
    unless strikes and maturities are positive.
    """

    market: Market
    sigma: float
    intensity: float | None = None
    v1_eps: float | None = None
    v2_eps: float | None = None
    v3_eps: float | None = None
    v1_delta: float | None = None
    v2_delta: float | None = None
    v3_delta: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        positive("sigma", self.sigma)
        for name, value in self.parameters.items():
            if not np.isfinite(value):
                raise ModelError(f"{name} must be finite")
        if self._intensity < 0:
            raise ModelError("intensity must not be negative")

    @classmethod
    def calibrate(
        cls,
        observed: Observations,
        *,
        form: Form = 7,
        intensity: Literal["spread", "implied"] | float | None = None,
    ) -> Self:
        """Fit the 7-, 5- or 3-parameter or the "no-default" form by eq. (3.1).

        `intensity` is "spread" (from the CDS curve, section 3.2), "implied" (from the options,
        section 3.3) or a number. By default it is "spread" if there is a curve, else "implied".

        Returns the fitted model. Raises `ModelError` for an unknown form or intensity, a single
        expiry, or quotes that do not determine every parameter.
        """
        if form not in FORMS:
            raise ModelError(f"form must be 7, 5, 3 or 'no-default', not {form!r}")
        if form == "no-default" and intensity is not None:
            raise ModelError("the no-default form takes no intensity")
        notes: tuple[str, ...] = ()
        if form != "no-default" and intensity is None:
            intensity = "spread" if observed.cds else "implied"
            notes = () if observed.cds else ("with no CDS curve, the intensity is implied",)
        quotes, needed = observed.options, len(FORMS[form]) + (intensity == "implied")
        if len(quotes) < needed:
            raise ModelError(f"{needed} parameters cannot be fitted to {len(quotes)} quotes")
        if np.ptp(quotes.maturity) == 0:
            raise ModelError("one expiry cannot tell the fast corrections from the slow ones")
        sigma, substitute = calibration.average_vol(observed)
        fit = calibration.LinearFit(observed, sigma, FORMS[form])
        if intensity == "implied":
            intensity = fit.implied_intensity()
            if np.isclose(intensity, calibration.INTENSITY_GRID[[0, -1]], atol=1e-7).any():
                notes += ("the implied intensity is on a bound",)
            if form == 7:
                notes += ("the implied intensity is weakly identified: v3_eps can offset it",)
        elif intensity == "spread":
            if observed.cds is None:
                raise ModelError("an intensity from the credit spread needs a CDS curve")
            intensity = calibration.spread_intensity(observed.cds)
        elif isinstance(intensity, str):
            raise ModelError(f"intensity must be 'spread', 'implied' or a number: {intensity!r}")
        leading = cls(observed.market, sigma, intensity)
        fitted: dict[str, Any] = fit.coefficients(leading._intensity)
        model = replace(leading, **fitted)
        return replace(model, notes=substitute + notes + model._warnings(quotes))

    @property
    def parameters(self) -> dict[str, float]:
        """The intensity and the V that are present, by name. `sigma` is measured, not fitted."""
        values = {name: getattr(self, name) for name in ("intensity", *COEFFICIENTS)}
        return {name: float(value) for name, value in values.items() if value is not None}

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The approximate price of a European call, eq. (2.36), in the unit of the spot."""
        return np.add(*self._orders(strike, maturity, True))

    def put(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The approximate price of a European put: Remark 2.1, without the rounding of parity."""
        return np.add(*self._orders(strike, maturity, False))

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The Black-Scholes volatility that solves eq. (2.58) exactly; NaN where none does."""
        call = floats(strike) >= self.market.forward(maturity)
        price = np.add(*self._orders(strike, maturity, call))
        return implied_vol(self.market, strike, maturity, price, call)

    def first_order_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The paper's expansion of the implied volatility, eq. (2.59), as a decimal.

        It is I₀ of eq. (2.61), plus the price corrections over its vega, eq. (2.64).
        """
        call = floats(strike) >= self.market.forward(maturity)
        leading, correction = self._orders(strike, maturity, call)
        vol = implied_vol(self.market, strike, maturity, leading, call)
        return vol + correction / black_vega(self.market, strike, maturity, vol)

    def survival(self, t: ArrayLike) -> Array:
        """The probability of no default within `t` years at leading order, exp(-λt), eq. (2.50).

        `corrected_survival` has the corrections. Raises `ModelError` for a negative time.
        """
        if not (floats(t) >= 0).all():
            raise ModelError("times must not be negative")
        return np.exp(-self._intensity * floats(t))

    def corrected_survival(self, t: ArrayLike) -> Array:
        """`survival` with the first-order corrections of eq. (2.57); NaN outside [0, 1].

        The paper's L and L̃ are `v3_eps` and 2 `v3_delta`, as a put of vanishing strike shows.
        The correction is a polynomial in `t`, so the result can also rise with time.
        """
        t = floats(t)
        alive = self.survival(t) * (1 + (self.v3_eps or 0.0) * t - (self.v3_delta or 0.0) * t**2)
        return np.where((alive >= 0) & (alive <= 1), alive, np.nan)

    def bond(self, maturity: ArrayLike) -> Array:
        """The price of a bond of face 1 without recovery, due in `maturity` years, eq. (2.57).

        It is NaN where it leaves the range from 0 to the riskless bond.
        """
        return self.market.discount(maturity) * self.corrected_survival(
            positive("maturity", maturity)
        )

    @property
    def _intensity(self) -> float:
        return self.intensity or 0.0

    def _orders(self, strike: ArrayLike, t: ArrayLike, call: ArrayLike) -> tuple[Array, Array]:
        leading, terms = expansion(self.market, self.sigma, self._intensity, strike, t, call)
        return leading, terms @ floats([getattr(self, name) or 0.0 for name in COEFFICIENTS])

    def _warnings(self, quotes: VolQuotes) -> tuple[str, ...]:
        notes = []
        if broken := np.isnan(self.implied_vol(quotes.strike, quotes.maturity)).sum():
            notes.append(f"{broken} of {len(quotes)} fitted prices break an arbitrage bound")
        if self.v3_eps is not None:
            t = quotes.maturity.max()
            corrected = self.corrected_survival(t)
            value = "no probability" if np.isnan(corrected) else f"{corrected:.3f}"
            notes.append(
                f"survival to {t:.3g} years is {self.survival(t):.3f} without the v3 terms, "
                f"and {value} with them"
            )
        return tuple(notes)
