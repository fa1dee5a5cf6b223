"""The model of eq. (17), and section 8's extension with a bounded hazard."""

from abc import abstractmethod
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, not_negative, positive
from jtdvol.models.interface import Observations
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.fitting import (
    RECOVERY_BOUNDS,
    Bounds,
    best_recovery,
    cds_errors,
    enough,
    minimise,
    option_errors,
)
from jtdvol.models.solvers.diffusion.model import DiffusionModel

MAX_POWER = 10.0
# The fit moves quantities at the spot, so it does not depend on the unit of the stock price.
VOL_BOUNDS = {
    "the volatility at the spot": (0.02, 4.0),
    "the share of variance that falls with the stock": (0.0, 0.999),
    "p": (0.05, MAX_POWER),
}
# CDS quotes hardly restrain the volatility. Beyond these the stock leaves the PDE's grid.
CDS_BOUNDS = {"the volatility at the spot": (0.02, 1.5), "p": (0.3, MAX_POWER)}
# Shares and powers. A skew can come from a gentle volatility or a steep hazard: two optima.
STARTS = ((0.3, 1.2), (0.05, 8.0))
START_HAZARD = 0.03


@dataclass(frozen=True, eq=False)
class _LelandVolatility(DiffusionModel):
    """σ(S) = c √(1 + b S^-p), eq. (18), with a hazard that subclasses give."""

    market: Market
    a: float
    c: float
    b: float
    p: float
    recovery: float | None = field(default=None, kw_only=True)
    """The recovery rate that was fitted to a CDS curve, if one was. No method uses it unasked."""
    _notes: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    _HAZARD_BOUNDS: ClassVar[Bounds]
    _SHAPE_START: ClassVar[tuple[float, ...]] = ()

    def __post_init__(self) -> None:
        positive("c and p", [self.c, self.p])
        for name, value in self.parameters.items():
            not_negative(name, value)
        if self.p > MAX_POWER:
            raise ModelError(f"p must be at most {MAX_POWER:g}, or S^-p overflows")

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by the names that the constructor takes, with `recovery` if it is set."""
        names = (item.name for item in fields(self) if item.name not in ("market", "_notes"))
        return {name: float(x) for name in names if (x := getattr(self, name)) is not None}

    @property
    def notes(self) -> tuple[str, ...]:
        """Which market a calibration used, and any bound on which it ended."""
        return self._notes

    def bond(self, maturity: ArrayLike, recovery: float = 0.0) -> Array:
        """The price of a zero-coupon bond of face 1 that is due in `maturity` years, eq. (23).

        After default it pays the fraction `recovery` at maturity. Raises `ModelError` for a
        recovery outside [0, 1], and where `survival` does.
        """
        if not 0 <= recovery <= 1:
            raise ModelError("recovery must lie between 0 and 1")
        survival = self.survival(maturity)
        return self.market.discount(maturity) * (recovery + (1 - recovery) * survival)

    @classmethod
    def calibrate(
        cls,
        observed: Observations,
        to: Literal["options", "cds"] = "options",
        *,
        fit_recovery: bool = False,
    ) -> Self:
        """Least squares on implied volatilities or on spreads, as in section 7.3.

        The other market is then a prediction. Spreads use the quoted recovery, unless
        `fit_recovery` makes it a parameter: it is then chosen after a fit to options, or together
        with the rest in a fit to CDS.

        Returns the fitted model. Raises `ModelError` if a market that the fit needs is missing, or
        has fewer quotes than there are parameters.
        """
        market, options, cds = observed.market, observed.options, observed.cds
        bounds = cls._bounds()
        if cds is None and (to == "cds" or fit_recovery):
            raise ModelError("the day has no CDS quotes")
        if to == "options":
            enough(len(options), len(bounds), "option quotes")
            vol, hazard = float(np.median(options.vol)), START_HAZARD
            errors = option_errors(market, options)
        elif to == "cds" and cds:
            enough(len(cds.spreads), len(bounds) + fit_recovery, "CDS quotes")
            vol, hazard = 0.5, cds.spreads[cds.legs.maturities.argmin()] / (1 - cds.recovery)
            errors, bounds = cds_errors(cds, vol, fit_recovery), {**bounds, **CDS_BOUNDS}
        else:
            raise ModelError(f"a fit is to 'options' or to 'cds', not to {to!r}")
        best, notes = minimise(
            lambda x: errors(cls._from_spot(market, x)._coefficients),
            cls._starts(vol, hazard),
            bounds,
            lambda x: errors(cls._from_spot(market, x)._coefficients, precise=True),
        )
        scope = "fitted to options alone" if to == "options" else "fitted to CDS alone"
        model = replace(cls._from_spot(market, best), _notes=(scope, *notes))
        return model.with_recovery(cds) if cds and fit_recovery else model

    def with_recovery(self, cds: CdsQuotes) -> Self:
        """This model with the `recovery` at which its spreads are nearest `cds`, as in Figure 5.

        The other parameters are held. `notes` says if the recovery ends on a bound, 0 or 0.95.
        Raises `ModelError` if the model has no default, and where `survival` does.
        """
        alive = self.survival(cds.legs.times)
        if alive.min() > 1 - 1e-9:
            raise ModelError("a model without default says nothing of the recovery")
        recovery = best_recovery(cds, lambda _: alive)
        bound = ("the recovery is at a bound",) * (recovery in RECOVERY_BOUNDS)
        notes = (*self._notes, "the recovery is fitted to CDS", *bound)
        return replace(self, recovery=recovery, _notes=notes)

    @classmethod
    def _bounds(cls) -> Bounds:
        return {**VOL_BOUNDS, **cls._HAZARD_BOUNDS}

    @classmethod
    def _starts(cls, vol: float, hazard: float) -> list[list[float]]:
        # The hazard's square root puts 1 bp and 10,000 bp on one scale.
        return [[vol, share, p, hazard**0.5, *cls._SHAPE_START] for share, p in STARTS]

    @classmethod
    def _from_spot(cls, market: Market, x: Array) -> Self:
        """The model at a point of the search, whose entries `_bounds` names in order."""
        vol, share, p, *hazard = map(float, x)
        c, b = vol * (1 - share) ** 0.5, share / (1 - share) * market.spot**p
        return cls(market, c=c, b=b, p=p, **cls._hazard_parameters(market.spot, p, hazard))

    def _coefficients(self, log_x: Array, t: Array) -> tuple[Array, Array]:
        forward = self.market.forward(t)
        power = forward**-self.p * np.exp(-self.p * log_x)
        return self.c**2 * (1 + self.b * power), self._hazard(forward * np.exp(log_x), power)

    @abstractmethod
    def _hazard(self, stock: Array, power: Array) -> Array:
        """h(S), given also S^-p."""

    @staticmethod
    @abstractmethod
    def _hazard_parameters(spot: float, p: float, searched: list[float]) -> dict[str, Any]:
        """The hazard's own parameters, from the quantities named in `_HAZARD_BOUNDS`."""


@dataclass(frozen=True, eq=False)
class HurdYi(_LelandVolatility):
    """σ(S) = c √(1 + b S^-p) and h(S) = a S^-p, eqs. (17) to (19), priced by PDE.

    `a` and `b` carry the unit of the stock price to the power `p`.

    `c` is the volatility of a very high stock, as a decimal, and h is a rate a year. Raises
    `ModelError` unless a and b are at least 0, c is positive, and 0 < p ≤ 10.
    """

    _HAZARD_BOUNDS: ClassVar[Bounds] = {"the hazard at the spot": (1e-3, 2.0)}

    def _hazard(self, stock: Array, power: Array) -> Array:
        return self.a * power

    @staticmethod
    def _hazard_parameters(spot: float, p: float, searched: list[float]) -> dict[str, Any]:
        (root_hazard,) = searched
        return {"a": root_hazard**2 * spot**p}


@dataclass(frozen=True, eq=False)
class HilberinkRogers(_LelandVolatility):
    """Section 8: the same volatility with h(S) = λ (a √S + 1)^-η, eq. (45).

    The hazard is at most `lam`, so the stock can also default by diffusing to zero.

    `lam` is a rate a year, `a` is in the unit of the stock price to the power -1/2, and `c`, `b`
    and `p` are as in `HurdYi`. Raises `ModelError` for a negative parameter, a `c` of zero, or a
    `p` outside (0, 10].
    """

    lam: float
    eta: float

    _HAZARD_BOUNDS: ClassVar[Bounds] = {
        "the hazard at the spot": (1e-3, 2.0),
        "a": (0.01, 0.95),
        "eta": (0.0, 12.0),
    }
    _SHAPE_START = (0.6, 4.0)

    def _hazard(self, stock: Array, power: Array) -> Array:
        return self.lam * (self.a * np.sqrt(stock) + 1) ** -self.eta

    @staticmethod
    def _hazard_parameters(spot: float, p: float, searched: list[float]) -> dict[str, Any]:
        # `equity` is 1 - V_B / V at the spot, by eq. (44).
        root_hazard, equity, eta = searched
        a = equity / (1 - equity) / spot**0.5
        return {"a": a, "lam": root_hazard**2 / (1 - equity) ** eta, "eta": eta}
