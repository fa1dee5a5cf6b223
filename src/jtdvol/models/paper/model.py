"""Carr and Madan's model for one day, behind the interface that the companion models share."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.market.cds_fit import A_BOUNDS, C_BOUNDS, Bounds, fit_weibull
from jtdvol.models.market.survival import SurvivalCurve, Weibull
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.default_free import (
    NegativePuts,
    Weights,
    fitted_vols,
    quotes_to_fit,
    vgssd_problem,
)
from jtdvol.models.paper.vgssd.fit import NAMES


@dataclass(frozen=True, eq=False)
class CarrMadan(Recovery, CreditEquityModel):
    """The paper's model of one day: a `Recovery` from a Weibull curve and a VGSSD law."""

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
        """Fit Weibull to the CDS curve, and then VGSSD to the default-free option prices.

        Args:
            observed: One day, with a CDS curve.
            p: The power of the stock price in the hazard f(t) S^p, zero or less.
            weights: What a price's error is divided by: its "vega", the spot ("price"), or the
                price itself ("relative").
            negative_puts: "drop" or "keep" a put that is worth less than default alone makes it.
            c_bounds: The range of Weibull's scale, in years.
            a_bounds: The range of Weibull's shape.
            **limits: `bounds`, the ranges of σ, ν, θ and γ; `margin`, the least distance from an
                infinite moment; and `horizon`, the years for which that margin is kept.

        Returns:
            The model. Its `notes` name any bound that binds, and count the quotes dropped.

        Raises:
            ModelError: There is no CDS curve, or no fit.
        """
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
