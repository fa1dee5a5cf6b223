"""The direct fit, behind the interface that all the models share."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from jtdvol.models.american import ROUGH_STEPS, european_vols
from jtdvol.models.arrays import Array, Mask, ModelError
from jtdvol.models.black import black_price
from jtdvol.models.cds_quotes import CdsQuotes
from jtdvol.models.chain import OptionChain
from jtdvol.models.curves import Market
from jtdvol.models.direct.calibration import Calibration, Diagnostics, calibrate
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.surface import GROUPS
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.parity import Forwards, Pairs
from jtdvol.models.smooth_hazard import fit_smooth_hazard

FEWEST_QUOTES = 4


@dataclass(frozen=True, eq=False)
class CarrMadanDirect(Stock, CreditEquityModel):
    """Carr and Madan's model with σ(S, t) and f(t) fitted straight to the quotes.

    Build one with `calibrate` or `from_chain`. Beyond the last expiry and the outermost strikes,
    σ is an extrapolation.
    """

    diagnostics: Diagnostics
    notes: tuple[str, ...] = ()

    @classmethod
    def calibrate(cls, observed: Observations, *, p: float = -1.5) -> Self:
        """Fit European volatilities and the CDS curve, at the forwards of `observed.market`.

        Raises:
            ModelError: There is no CDS curve, there are too few quotes, or no fit is found.
        """
        if observed.cds is None:
            raise ModelError("Carr and Madan's model needs a CDS curve")
        market, strike, t = observed.market, observed.options.strike, observed.options.maturity
        call = strike >= market.forward(t)
        price = black_price(market, strike, t, observed.options.vol, call)
        none = np.full(len(t), np.nan)
        chain = OptionChain(strike, t, call, np.zeros_like(call), none, none, price)
        return cls.from_chain(market, chain, observed.cds, p=p, parity=False)

    @classmethod
    def from_chain(
        cls,
        market: Market,
        chain: OptionChain,
        cds: CdsQuotes,
        *,
        p: float = -1.5,
        parity: bool = True,
    ) -> Self:
        """Fit listed prices, American or European, weighted by their spreads.

        Args:
            market: The spot, the rates, and the dividends to use where parity gives no forward.
            chain: Calls and puts. Those out of the money are fitted, and `notes` counts any that
                cannot be.
            cds: The day's CDS curve.
            p: The power of the stock price in the hazard f(t) S^p.
            parity: Take forwards from put-call parity. The model's `market` then holds them.

        Raises:
            ModelError: There are too few quotes, or no fit is found.
        """
        credit, pairs = fit_smooth_hazard(cds), Pairs.of(chain) if parity else None
        forwards = pairs.tree_forwards(market, ROUGH_STEPS) if pairs else Forwards.none(market)
        market = forwards.market
        quotes = chain.where(chain.call == (chain.strike >= market.forward(chain.maturity)))
        vol = european_vols(market, quotes, ROUGH_STEPS)
        unusable = ~(vol > 0) | (quotes.bid <= 0)
        cheap = below_default_value(market, credit.curve.survival(quotes.maturity), quotes)
        keep = ~unusable & ~cheap
        if keep.sum() < FEWEST_QUOTES:
            raise ModelError(f"fewer than {FEWEST_QUOTES} usable quotes are out of the money")
        fit = calibrate(quotes.where(keep), vol[keep], credit.curve, p, forwards, pairs)
        missed = f"no positive hazard reprices the CDS curve: missed by {credit.miss_bp:.2g} bp"
        said = {
            missed: not credit.exact,
            f"quotes left out for having no bid or no volatility: {unusable.sum()}": unusable.any(),
            f"puts left out as cheaper than the CDS curve allows: {cheap.sum()}": cheap.any(),
            "f(t) rests on σ far below the quoted strikes": fit.diagnostics.rests_on_tail,
        }
        notes = tuple(note for note, holds in said.items() if holds)
        return cls(fit.stock.market, fit.stock.dynamics, converged(fit), notes)

    @property
    def parameters(self) -> dict[str, float]:
        """The coefficients of log σ. Smoothing ties them to `diagnostics.effective_parameters`."""
        vol = self.dynamics.vol
        terms = zip(*vol.basis.terms[:3], vol.coefficients.tolist(), strict=True)
        return {f"{GROUPS[group]}_{space}_{time}": value for space, time, group, value in terms}


def converged(fit: Calibration) -> Diagnostics:
    if not fit.diagnostics.converged:
        raise ModelError("the direct fit did not converge")
    return fit.diagnostics


def model_of(fit: Calibration) -> CarrMadanDirect:
    """The model of a calibration, unless it did not converge."""
    return CarrMadanDirect(fit.stock.market, fit.stock.dynamics, converged(fit))


def below_default_value(market: Market, survival: Array, quotes: OptionChain) -> Mask:
    """The puts that can be bought for no more than default alone makes them worth.

    No σ fits them. Judging by the ask leaves in a put whose mid is low by noise alone.
    """
    worth = quotes.strike * market.discount(quotes.maturity) * (1 - survival)
    return ~quotes.call & (np.where(np.isnan(quotes.ask), quotes.price, quotes.ask) <= worth)
