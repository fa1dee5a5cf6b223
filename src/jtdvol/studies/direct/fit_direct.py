"""Fit one day directly: first a smooth survival curve, then σ and f from the option quotes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped, attempt
from jtdvol.models.direct.bands import Uncertainty
from jtdvol.models.direct.model import model_of
from jtdvol.models.direct.quotes import DirectQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_filters import listed_chain
from jtdvol.models.market.smooth_hazard import fit_smooth_hazard
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.studies.common.credit_curve import FittedCds
from jtdvol.studies.common.market import close_flags, day_market, missing_input, too_few
from jtdvol.studies.common.survival import smooth_fit
from jtdvol.studies.direct.measures import grid_bands, grid_surface, reprice, vol_error
from jtdvol.studies.direct.results import DirectDay, DirectFit, PricedQuotes
from jtdvol.studies.paper import regress

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import DirectSettings, GridSettings, QuoteSettings, RepriceSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.models.market.chain import OptionRows

# An option with a longer maturity, which no exchange lists, gets no model price.
MAX_PRICED_YEARS = 10.0
# Even when the shape is right, real spreads differ from the assumed ones by about this fraction.
ASSUMED_SPREAD_NOISE = 0.1


def run(day: MarketDay, config: Config, cache: Cache) -> DirectDay:
    return _run(day, config, cache, stored_fit)


def alone(day: MarketDay, config: Config) -> DirectDay:
    """Fit a day outside the workflow. Nothing is cached, and the model can still compute bands."""
    return _run(day, config, Cache(), fit)


def _run(
    day: MarketDay, config: Config, cache: Cache, function: Callable[..., DirectFit | Stopped]
) -> DirectDay:
    if isinstance(credit := smooth_fit(day, config, cache), Stopped):
        return DirectDay(credit, NOT_REACHED)
    if reason := missing_input(day):
        return DirectDay(credit, Stopped("skipped", reason))
    cds = FittedCds.of(day, credit.shape, config.cds)
    inputs = day.options, day_market(day), cds, credit.curve, config.power(day.ticker)
    settings = config.quotes, config.vgssd.min_quotes, config.grid, config.direct.for_one_fit
    checks = config.reprice, config.bootstrap.level
    return DirectDay(credit, cache.call(day, function, *inputs, *settings, *checks))


def stored_fit(*arguments: Any) -> DirectFit | Stopped:
    """Call `fit` and drop the model's covariance, which would take up most of a cached day."""
    if isinstance(found := fit(*arguments), Stopped):
        return found
    return replace(found, model=replace(found.model, uncertainty=None))


def fit(
    rows: OptionRows,
    market: Market,
    cds: FittedCds,
    curve: SurvivalCurve,
    p: float,
    filters: QuoteSettings,
    fewest: int,
    grid: GridSettings,
    settings: DirectSettings,
    check: RepriceSettings,
    level: float,
) -> DirectFit | Stopped:
    quotes = DirectQuotes.of(rows, market, curve, *settings.selection(filters))
    selection, flags = quotes.selection, close_flags(rows, market, filters)
    used, counts = selection.chain.where(selection.used), selection.counts
    if reason := too_few(used.maturity, fewest):
        return Stopped("skipped", reason, counts, flags)

    def search() -> DirectFit:
        found = quotes.fit(curve, p)
        model = model_of(found)
        noise = np.where(cds.quoted, settings.cds_noise, ASSUMED_SPREAD_NOISE)
        uncertainty = Uncertainty.of(found, cds.quotes, noise)
        if cds.shape_ends:
            ends = [fit_smooth_hazard(end).curve for end in cds.shape_ends]
            uncertainty = uncertainty.with_shapes(found, ends, cds.room_to_flatten)
        model = replace(model, recovery=cds.quotes.recovery, uncertainty=uncertainty)
        prices, live = (
            np.full(len(rows), np.nan),
            (rows.maturity > 0) & (rows.maturity < MAX_PRICED_YEARS),
        )
        prices[live] = model.prices(listed_chain(rows).where(live))
        surface = grid_surface(model, grid)
        vol_rmse, without_vol = vol_error(model, used.european(found.premium))
        return DirectFit(
            model=model,
            forwards=found.forwards,
            quotes=PricedQuotes(listed_chain(rows), prices, selection.dropped_by),
            vol_rmse=vol_rmse,
            without_vol=without_vol,
            inside_spread=used.inside_spread(prices[selection.used]),
            surface=surface,
            regressions=regress.regress(surface, grid),
            check=reprice(model, used, grid, check),
            spot_ratio=model.market.spot / market.spot,
            bands=grid_bands(model, grid, level),
            flags=flags,
            counts=counts,
            variance_share_band=uncertainty.around_variance_share(
                surface.variance_share, 1.0, level
            ),
        )

    result = attempt(search)
    return replace(result, counts=counts, flags=flags) if isinstance(result, Stopped) else result
