"""Carr and Madan's model for one day, behind the interface that the companion models share."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.cds_fit import A_BOUNDS, C_BOUNDS, Bounds, fit_weibull
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.recovery import Recovery
from jtdvol.models.survival import SurvivalCurve, Weibull
from jtdvol.models.vgssd import VGSSD
from jtdvol.models.vgssd.default_free import (
    NegativePuts,
    Weights,
    fitted_vols,
    quotes_to_fit,
    vgssd_problem,
)
from jtdvol.models.vgssd.fit import NAMES


@dataclass(frozen=True, eq=False)
class CarrMadan(Recovery, CreditEquityModel):
    """A `Recovery` from a Weibull curve and a VGSSD law."""

    curve: SurvivalCurve
    law: VGSSD
    notes: tuple[str, ...] = ()

    @classmethod
    def calibrate(
        cls,
        observed: Observations,
        *,
        p: float = -1.5,
        weights: Weights = "vega",
        negative_puts: NegativePuts = "drop",
        c_bounds: Bounds = C_BOUNDS,
        a_bounds: Bounds = A_BOUNDS,
        **limits: Any,
    ) -> Self:
        """`limits` are the `bounds`, `margin` and `horizon` of `VgssdProblem`."""
        if observed.cds is None:
            raise ModelError("Carr and Madan's model needs a CDS curve")
        credit, market = fit_weibull(observed.cds, c_bounds, a_bounds), observed.market
        keep = quotes_to_fit(market, credit.curve, observed.options, negative_puts)
        quotes = observed.options.where(keep)
        smile = vgssd_problem(market, credit.curve, quotes, weights, **limits).fit(p)
        notes = [f"{name} is on a bound" for name in credit.at_bound + smile.at_bound]
        if smile.constrained:
            notes.append("the moment margin binds")
        if not keep.all():
            notes.append(f"quotes dropped for a default-free put not above zero: {(~keep).sum()}")
        return cls(market, credit.curve, smile.law, p, tuple(notes))

    @property
    def parameters(self) -> dict[str, float]:
        law = {name: getattr(self.law, name) for name in NAMES}
        return (asdict(self.curve) if isinstance(self.curve, Weibull) else {}) | law

    def survival(self, t: ArrayLike) -> Array:
        return self.curve.survival(t)

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        return fitted_vols(self.market, self.curve, self.law, floats(strike), floats(maturity))
