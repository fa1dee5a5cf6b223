"""Repeat the direct fit on a sample of days, under assumptions that their quotes cannot test.

The assumptions are the hazard's power p, the recovery rate, the tail of σ, the hazard before the
first CDS matures, and the CDS curve's shape where that is assumed. Both methods are also fitted to
one set of quotes, so that only their interpolators differ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.arrays import ModelError
from jtdvol.models.direct.calibration import Calibration
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.hedges import cds_hedges
from jtdvol.models.direct.quotes import DirectQuotes
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.targets import below_default_value
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.smooth_hazard import fit_smooth_hazard
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.studies.common.credit_curve import (
    FittedCds,
    cds_quotes,
    completed_quotes,
    usable_tenors,
    weibull_quotes,
)
from jtdvol.studies.common.market import day_market, headline_share
from jtdvol.studies.common.results import AssumedShape, CreditFit, GridSurface
from jtdvol.studies.common.survival import smooth_fit
from jtdvol.studies.direct.measures import grid_surface, vol_error
from jtdvol.studies.direct.results import POWERS, Variant
from jtdvol.studies.direct.same_quotes import same_quotes
from jtdvol.studies.paper import regress

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import (
        CdsSettings,
        DirectSettings,
        GridSettings,
        QuoteSettings,
        VgssdSettings,
    )
    from jtdvol.data.day import CdsRows, MarketDay
    from jtdvol.engine.cache import Cache

# A survival curve is ruled out if the options fit it worse by this much in log probability.
MAX_FIT_LOSS = 5.0
# The search for that limit ends when the loss is within this factor of it, or after so many refits.
LOSS_TOLERANCE, MOST_TRIES = 1.4, 7


def run(day: MarketDay, config: Config, cache: Cache) -> list[Variant] | Stopped:
    if isinstance(credit := smooth_fit(day, config, cache), Stopped):
        return credit
    settings = config.cds, config.quotes, config.direct, config.vgssd, config.grid
    return cache.call(day, vary, day, credit, config.power(day.ticker), *settings)


def vary(
    day: MarketDay,
    credit: CreditFit,
    p: float,
    contracts: CdsSettings,
    filters: QuoteSettings,
    settings: DirectSettings,
    vgssd: VgssdSettings,
    grid: GridSettings,
) -> list[Variant]:
    """Return the day's original fit and each of its refits.

    The original fit is repeated here, because storing its working state would cost more.
    """
    shape, quoted = credit.shape, cds_quotes(day.cds, day.date, day.rates, contracts)
    cds = FittedCds.of(day, shape, contracts).quotes
    quotes = DirectQuotes.of(
        day.options, day_market(day), credit.curve, *settings.selection(filters)
    )
    fit, selection = quotes.fit(credit.curve, p), quotes.selection
    european = selection.chain.where(selection.used).european(fit.premium)
    tenors = day.cds.tenor_months[usable_tenors(day.cds, contracts)].astype(int).tolist()
    contradicted = bool(selection.failed("negative_put").any())
    fitted_day = _FittedDay(fit, european, cds, quoted.legs, tenors, grid, contradicted)

    def at_recovery(rate: float) -> CdsQuotes:
        changed = contracts.model_copy(update={"recovery": rate})
        other = FittedCds.of(day, shape, changed)
        # The spread that an upfront stands for depends on recovery, and assumed spreads follow it.
        scale = np.mean((other.quotes.spreads / cds.spreads)[other.quoted])
        spreads = np.where(other.quoted, other.quotes.spreads, scale * cds.spreads)
        return replace(other.quotes, spreads=spreads)

    def shaped(rows: CdsRows) -> CdsQuotes:
        return completed_quotes(rows, day.date, day.rates, contracts)

    def tried(choice: str, value: float, make: Callable[..., Variant], *more: object) -> Variant:
        found = attempt(make, *more)
        found = Variant(stopped=found) if isinstance(found, Stopped) else found
        return replace(found, choice=choice, value=value)

    variants = [tried("as fitted", np.nan, fitted_day.as_fitted), *fitted_day.other_powers(tried)]
    variants += [
        tried("tail", other.vol.tail.edge, fitted_day.tail, other) for other in fit.other_tails
    ]
    variants += [tried("short end", m, fitted_day.short_end, m) for m in settings.short_end]
    variants += [
        tried("recovery", r, fitted_day.recovery, r, at_recovery) for r in settings.recovery
    ]
    if shape:
        ends = enumerate(shape.shapes[::2])
        variants += [
            tried("shape", ratio, fitted_day.shape, shape, end, shaped) for end, ratio in ends
        ]
    for_weibull = weibull_quotes(day.cds, shape, day.date, day.rates, contracts)
    inputs = (
        fitted_day.market,
        european,
        for_weibull,
        credit.curve,
        p,
        contracts,
        filters,
        vgssd,
        grid,
    )
    both = attempt(same_quotes, *inputs)
    for i, method in enumerate(("paper", "direct")):
        found = (
            Variant(stopped=both) if isinstance(both, Stopped) else _surface_variant(both[i], grid)
        )
        variants.append(replace(found, choice=f"same quotes, {method}"))
    sound = not (contradicted or fit.diagnostics.rests_on_tail)
    return [replace(variant, sound=sound, shape_assumed=bool(shape)) for variant in variants]


def _surface_variant(surface: GridSurface, grid: GridSettings) -> Variant:
    return Variant(
        regressions=regress.regress(surface, grid),
        share=headline_share(surface, grid),
        variance_share=surface.variance_share,
    )


@dataclass(frozen=True, eq=False)
class _FittedDay:
    fit: Calibration
    european: OptionChain
    cds: CdsQuotes
    """The CDS contracts that the survival curve reprices, including any whose spread is assumed."""
    quoted_legs: CdsLegs
    tenor_months: list[int]
    """The tenors of the quoted contracts, which are the only ones that get an elasticity."""
    grid: GridSettings
    contradicted: bool
    """True if the puts already contradict the day's CDS curve. They then rule out no other."""

    @property
    def market(self) -> Market:
        return self.fit.stock.market

    @property
    def fitted(self) -> Dynamics:
        return self.fit.stock.dynamics

    def as_fitted(self) -> Variant:
        return self._variant(self.fitted, self.fitted.p)

    def other_powers(self, tried: Callable[..., Variant]) -> Iterator[Variant]:
        def at(p: float) -> Variant:
            return self._variant(self.fit.refits.refit(replace(self.fitted, p=p))[0], p)

        return (tried("p", p, at, p) for p in POWERS)

    def tail(self, nudged: Dynamics) -> Variant:
        return self._variant(self.fit.refits.refit(nudged)[0], nudged.vol.tail.edge)

    def short_end(self, multiple: float) -> Variant:
        """Refit with the hazard at time 0 as near `multiple` times its fitted value as allowed."""

        def curve(reach: float) -> SurvivalCurve:
            start = multiple**reach * float(self.fitted.curve.hazard(0.0))
            credit = fit_smooth_hazard(self.cds, start)
            if not credit.exact and fit_smooth_hazard(self.cds).exact:
                raise ModelError("this hazard does not reprice the CDS curve")
            return credit.curve

        reach, dynamics = self._furthest_allowed(curve)
        stock = Stock(self.market, dynamics)
        return replace(
            _surface_variant(grid_surface(stock, self.grid), self.grid),
            value_used=multiple**reach,
            vol_rmse=vol_error(stock, self.european)[0],
            inside_spread=self.european.inside_spread(stock.prices(self.european)),
        )

    def recovery(self, rate: float, quotes_at: Callable[[float], CdsQuotes]) -> Variant:
        def between(reach: float) -> float:
            return self.cds.recovery + reach * (rate - self.cds.recovery)

        reach, dynamics = self._furthest_allowed(
            lambda a: fit_smooth_hazard(quotes_at(between(a))).curve
        )
        surface = grid_surface(Stock(self.market, dynamics), self.grid)
        return replace(_surface_variant(surface, self.grid), value_used=between(reach))

    def shape(
        self, shape: AssumedShape, end: int, quotes: Callable[[CdsRows], CdsQuotes]
    ) -> Variant:
        """Refit with the shape as near its steep (0) or flat (1) `end` as the options allow."""
        reach, dynamics = self._furthest_allowed(
            lambda fraction: fit_smooth_hazard(quotes(shape.towards(end, fraction))).curve
        )
        fitted, aim = shape.shapes[1], shape.shapes[2 * end]
        return self._variant(dynamics, fitted * (aim / fitted) ** reach)

    def _furthest_allowed(self, curve: Callable[[float], SurvivalCurve]) -> tuple[float, Dynamics]:
        """Return the greatest reach that the options allow, and the fit at that reach.

        The reach is the argument of `curve`. It runs from 0, for the original survival curve, to 1,
        for the whole change in the assumption.
        """
        allowed, refused, fit, reach = (0.0, 0.0), (1.0, np.inf), self.fitted, 1.0
        for _ in range(MOST_TRIES):
            found = attempt(self._refit, curve, reach)
            loss = np.inf if isinstance(found, Stopped) else max(found[1], 0)
            if isinstance(found, Stopped) or (
                loss > LOSS_TOLERANCE * MAX_FIT_LOSS and not self.contradicted
            ):
                refused = reach, loss
            else:
                allowed, fit = (reach, loss), found[0]
                if LOSS_TOLERANCE * loss > MAX_FIT_LOSS or 1.2 * reach > refused[0]:
                    break
            reach = _next_reach(allowed, refused)
        return allowed[0], fit

    def _refit(
        self, curve: Callable[[float], SurvivalCurve], reach: float
    ) -> tuple[Dynamics, float]:
        other, refits = replace(self.fitted, curve=curve(reach)), self.fit.refits
        survival = other.curve.survival(self.european.maturity)
        cheap = below_default_value(self.market, survival, self.european).any()
        if cheap and not self.contradicted:
            raise ModelError("a put is cheaper than this hazard allows")
        return refits.refit(other)

    def _variant(self, dynamics: Dynamics, value: float) -> Variant:
        surface = grid_surface(Stock(self.market, dynamics), self.grid)
        hedges = cds_hedges(dynamics, self.market.spot, self.quoted_legs, self.cds.recovery)
        by_tenor = dict(zip(map(str, self.tenor_months), hedges.elasticity.tolist(), strict=True))
        return replace(
            _surface_variant(surface, self.grid), value_used=value, elasticities=by_tenor
        )


def _next_reach(allowed: tuple[float, float], refused: tuple[float, float]) -> float:
    """Guess the reach at which the fit's loss in log probability is `MAX_FIT_LOSS`.

    Each argument is a reach and its loss, on one side of that limit. The loss grows quadratically
    at first and then levels off, so the caller needs several guesses.
    """
    (near, small), (far, large) = allowed, refused
    if np.isinf(large):
        return (near + far) / 2 if near else far / 3
    return float(np.interp(np.sqrt(MAX_FIT_LOSS), np.sqrt([small, large]), [near, far]))
