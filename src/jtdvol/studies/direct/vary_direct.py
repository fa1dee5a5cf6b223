"""The direct fit under assumptions that one day's quotes cannot test, on a sample of days.

They are p, the recovery rate, the tail, the hazard before the first CDS matures, and the CDS
curve's shape where that is assumed. Both methods are also fitted to one set of quotes, so that only
their interpolators differ.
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
WORSE = 5.0
# The search for that curve ends within this factor of it, or after so many refits.
NEAR_ENOUGH, MOST_TRIES = 1.4, 7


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
    """The day is fitted again, since keeping a fit's working state would cost more than that."""
    shape, quoted = credit.shape, cds_quotes(day.cds, day.date, day.rates, contracts)
    cds = FittedCds.of(day, shape, contracts).quotes
    quotes = DirectQuotes.of(
        day.options, day_market(day), credit.curve, *settings.selection(filters)
    )
    fit, selection = quotes.fit(credit.curve, p), quotes.selection
    european = selection.chain.where(selection.used).european(fit.premium)
    tenors = day.cds.tenor_months[usable_tenors(day.cds, contracts)].astype(int).tolist()
    contradicted = bool(selection.failed("negative_put").any())
    own = _Day(fit, european, cds, quoted.legs, tenors, grid, contradicted)

    def at_recovery(rate: float) -> CdsQuotes:
        changed = contracts.model_copy(update={"recovery": rate})
        return FittedCds.of(day, shape, changed).quotes

    def shaped(rows: CdsRows) -> CdsQuotes:
        return completed_quotes(rows, day.date, day.rates, contracts)

    def tried(choice: str, value: float, make: Callable[..., Variant], *more: object) -> Variant:
        found = attempt(make, *more)
        found = Variant(stopped=found) if isinstance(found, Stopped) else found
        return replace(found, choice=choice, value=value)

    variants = [tried("as fitted", np.nan, own.as_fitted), *own.other_powers(tried)]
    variants += [tried("tail", other.vol.tail.edge, own.tail, other) for other in fit.other_tails]
    variants += [tried("short end", m, own.short_end, m) for m in settings.short_end]
    variants += [tried("recovery", r, own.recovery, r, at_recovery) for r in settings.recovery]
    if shape:
        ends = enumerate(shape.shapes[::2])
        variants += [tried("shape", ratio, own.shape, shape, end, shaped) for end, ratio in ends]
    for_weibull = weibull_quotes(day.cds, shape, day.date, day.rates, contracts)
    inputs = own.market, european, for_weibull, credit.curve, p, contracts, filters, vgssd, grid
    both = attempt(same_quotes, *inputs)
    for i, method in enumerate(("paper", "direct")):
        found = Variant(stopped=both) if isinstance(both, Stopped) else _measured(both[i], grid)
        variants.append(replace(found, choice=f"same quotes, {method}"))
    sound = not (contradicted or fit.diagnostics.rests_on_tail)
    return [replace(variant, sound=sound, shape_assumed=bool(shape)) for variant in variants]


def _measured(surface: GridSurface, grid: GridSettings) -> Variant:
    return Variant(regressions=regress.regress(surface, grid), share=headline_share(surface, grid))


@dataclass(frozen=True, eq=False)
class _Day:
    fit: Calibration
    european: OptionChain
    cds: CdsQuotes
    """With any spreads that are assumed."""
    quoted_legs: CdsLegs
    tenor_months: list[int]
    """Of the quoted contracts, which alone get an elasticity."""
    grid: GridSettings
    contradicted: bool
    """The puts contradict the CDS curve as it is, so they can rule out no other."""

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
        """With the hazard at 0 held to `multiple` of the fitted one, or as near as quotes allow."""

        def curve(reach: float) -> SurvivalCurve:
            start = multiple**reach * float(self.fitted.curve.hazard(0.0))
            credit = fit_smooth_hazard(self.cds, start)
            if not credit.exact and fit_smooth_hazard(self.cds).exact:
                raise ModelError("this hazard does not reprice the CDS curve")
            return credit.curve

        reach, dynamics = self._furthest(curve)
        stock = Stock(self.market, dynamics)
        return replace(
            _measured(grid_surface(stock, self.grid), self.grid),
            value_used=multiple**reach,
            vol_rmse=vol_error(stock, self.european)[0],
            inside_spread=self.european.inside_spread(stock.prices(self.european)),
        )

    def recovery(self, rate: float, quotes_at: Callable[[float], CdsQuotes]) -> Variant:
        def between(reach: float) -> float:
            return self.cds.recovery + reach * (rate - self.cds.recovery)

        reach, dynamics = self._furthest(lambda a: fit_smooth_hazard(quotes_at(between(a))).curve)
        surface = grid_surface(Stock(self.market, dynamics), self.grid)
        return replace(_measured(surface, self.grid), value_used=between(reach))

    def shape(
        self, shape: AssumedShape, end: int, quotes: Callable[[CdsRows], CdsQuotes]
    ) -> Variant:
        """At the steep (0) or the flat (1) end of the range, or as near as the options allow."""
        reach, dynamics = self._furthest(
            lambda fraction: fit_smooth_hazard(quotes(shape.towards(end, fraction))).curve
        )
        fitted, aim = shape.shapes[1], shape.shapes[2 * end]
        return self._variant(dynamics, fitted * (aim / fitted) ** reach)

    def _furthest(self, curve: Callable[[float], SurvivalCurve]) -> tuple[float, Dynamics]:
        """How far from 0, as fitted, to 1 the options let `curve` go, and the fit there."""
        allowed, refused, fit, reach = (0.0, 0.0), (1.0, np.inf), self.fitted, 1.0
        for _ in range(MOST_TRIES):
            found = attempt(self._refit, curve, reach)
            loss = np.inf if isinstance(found, Stopped) else max(found[1], 0)
            if isinstance(found, Stopped) or (loss > NEAR_ENOUGH * WORSE and not self.contradicted):
                refused = reach, loss
            else:
                allowed, fit = (reach, loss), found[0]
                if NEAR_ENOUGH * loss > WORSE or 1.2 * reach > refused[0]:
                    break
            reach = _crossing(allowed, refused)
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
        return replace(_measured(surface, self.grid), value_used=value, elasticities=by_tenor)


def _crossing(allowed: tuple[float, float], refused: tuple[float, float]) -> float:
    """A guess at the reach whose loss is `WORSE`, from a reach and its loss on either side.

    The loss begins as a square and then levels off, so one guess is not enough.
    """
    (near, small), (far, large) = allowed, refused
    if np.isinf(large):
        return (near + far) / 2 if near else far / 3
    return float(np.interp(np.sqrt(WORSE), np.sqrt([small, large]), [near, far]))
