"""The direct fit, behind the interface that all the models share."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import ModelError, positive
from jtdvol.models.direct.bands import Band, Bands, Uncertainty
from jtdvol.models.direct.calibration import Calibration, Diagnostics
from jtdvol.models.direct.hedges import CdsHedges, OptionHedges, cds_hedges, option_hedges
from jtdvol.models.direct.quotes import DirectQuotes
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.surface import GROUPS
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.market.black import black_price
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.chain import OptionChain, OptionRows
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_limits import DIRECT_LIMITS, FILTERS, NO_LIMITS, QuoteLimits
from jtdvol.models.market.smooth_hazard import fit_smooth_hazard

FEWEST_QUOTES = 4
# The study's limits, except that a caller may fit options longer than any that is listed.
LISTED_LIMITS = replace(DIRECT_LIMITS, days=(DIRECT_LIMITS.days[0], np.inf))
LEFT_OUT = {
    "quotes left out for having no bid or no volatility": ("no_bid", "no_vol"),
    "puts left out as cheaper than the CDS curve allows": ("negative_put",),
    "quotes left out as arbitrages against several others": ("arbitrage",),
    **{
        f"quotes left out ({FILTERS[name]})": (name,)
        for name in ("expiry", "moneyness", "spread", "price", "vol", "deviations")
    },
}


@dataclass(frozen=True, eq=False)
class CarrMadanDirect(Stock, CreditEquityModel):
    """Carr and Madan's model with σ(S, t) and f(t) fitted straight to the quotes.

    Build one with `calibrate` or `from_chain`. Beyond the last expiry and the outermost strikes,
    σ is an extrapolation.
    """

    diagnostics: Diagnostics
    notes: tuple[str, ...] = ()
    recovery: float = np.nan
    """The recovery rate of the CDS curve that it was fitted to."""
    uncertainty: Uncertainty | None = field(default=None, repr=False)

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
        return cls._fit(market, chain, observed.cds, p, NO_LIMITS)

    @classmethod
    def from_chain(
        cls,
        market: Market,
        chain: OptionChain,
        cds: CdsQuotes,
        *,
        p: float = -1.5,
        parity: bool = True,
        cds_noise: float = 0.01,
    ) -> Self:
        """Fit listed prices, American or European, weighted by their spreads.

        Args:
            market: The spot, the rates, and the dividends to use where parity gives no forward.
            chain: Calls and puts. Those out of the money are fitted if they pass the study's
                default filters, and `notes` counts the others.
            cds: The day's CDS curve.
            p: The power of the stock price in the hazard f(t) S^p.
            parity: Take forwards from put-call parity. The model's `market` then holds them, and
                the stock price that they imply if that contradicts the one given.
            cds_noise: The standard deviation of a CDS spread's error, over the spread, for `bands`.

        Raises:
            ModelError: There are too few quotes, or no fit is found.
        """
        return cls._fit(market, chain, cds, p, LISTED_LIMITS, parity, cds_noise)

    @classmethod
    def _fit(
        cls,
        market: Market,
        chain: OptionChain,
        cds: CdsQuotes,
        p: float,
        limits: QuoteLimits,
        parity: bool = False,
        cds_noise: float = 0.01,
    ) -> Self:
        credit = fit_smooth_hazard(cds)
        quotes = DirectQuotes.of(OptionRows.of(chain), market, credit.curve, limits, parity)
        if quotes.selection.used.sum() < FEWEST_QUOTES:
            raise ModelError(f"fewer than {FEWEST_QUOTES} usable quotes are out of the money")
        fit, spot = quotes.fit(credit.curve, p), quotes.forwards.market.spot
        dropped = {note: quotes.selection.failed(*names).sum() for note, names in LEFT_OUT.items()}
        missed = f"no positive hazard reprices the CDS curve: missed by {credit.miss_bp:.2g} bp"
        said = {
            missed: not credit.exact,
            "one CDS tenor shows no shape, so the hazard is flat, which overstates the first "
            "year's default on most real curves": len(cds.spreads) == 1,
            **{f"{note}: {count}": count > 0 for note, count in dropped.items()},
            f"the options contradict the spot, and imply {spot:g}": spot != market.spot,
            "f(t) rests on σ far below the quoted strikes": fit.diagnostics.rests_on_tail,
        }
        notes = tuple(note for note, holds in said.items() if holds)
        diagnostics, uncertainty = converged(fit), Uncertainty.of(fit, cds, cds_noise)
        return cls(
            fit.stock.market, fit.stock.dynamics, diagnostics, notes, cds.recovery, uncertainty
        )

    def bands(self, strike: ArrayLike, t: ArrayLike, level: float = 0.95) -> Bands:
        """`local_vol`, `hazard_scale` and `default_share`, each with a `low`, `value` and `high`.

        A band covers the truth at its point with the chance `level`. It allows for noise in the
        options and the CDS curve, the hazard before the first CDS, and σ below the quotes. It
        also allows for the CDS curve's shape, where that is assumed. It holds p and
        the recovery rate fixed.
        """
        uncertainty = self._uncertainty_at(level)
        strike, t = np.broadcast_arrays(positive("strike", strike), positive("maturity", t))
        vol, _, share = self.surface(strike, t)
        k = strike / self.market.forward(t)
        return uncertainty.around(vol, self.hazard_scale(t), share, k, t, level)

    def variance_share_band(self, t: float, level: float = 0.95) -> Band:
        """`variance_share` over `t` years, as a `low`, `value` and `high`. See `bands`."""
        share = self.variance_share(t)
        low, high = self._uncertainty_at(level).around_variance_share(float(share), t, level)
        return Band(np.array(low), share, np.array(high))

    def _uncertainty_at(self, level: float) -> Uncertainty:
        if self.uncertainty is None:
            raise ModelError("a stored model has no bands; fit the day again with fit_day")
        if not 0 < level < 1:
            raise ModelError("the level must lie between 0 and 1")
        return self.uncertainty

    def cds_hedges(self, legs: CdsLegs) -> CdsHedges:
        """Each contract's par `spread`, its `elasticity` to the stock, and the `shares` to buy
        against protection bought on one unit of currency. σ and f stay fixed at each price."""
        return cds_hedges(self.dynamics, self.market.spot, legs, self.recovery)

    def option_hedges(
        self, strike: ArrayLike, maturity: ArrayLike, call: ArrayLike, *, american: ArrayLike
    ) -> OptionHedges:
        """The `delta` and `gamma` of one option, with σ and f fixed at each price; its gain for a
        rise of one basis point in every CDS spread, `spread_bp`; and its gain `at_default`."""
        contracts = np.broadcast_arrays(
            positive("strike", strike),
            positive("maturity", maturity),
            *(np.asarray(kind, bool) for kind in (call, american)),
        )
        strike, t, call, american = map(np.ravel, contracts)
        found = option_hedges(self.dynamics, self.market, strike, t, call, american, self.recovery)
        return OptionHedges(*(values.reshape(contracts[0].shape) for values in found))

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
