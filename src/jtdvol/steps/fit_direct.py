"""The direct method for one day: a smooth survival curve, then σ and f straight from the quotes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.data.quotes import listed_chain
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped, attempt
from jtdvol.models.cds_quotes import CdsQuotes
from jtdvol.models.curves import Market
from jtdvol.models.direct.model import model_of
from jtdvol.models.survival import SurvivalCurve
from jtdvol.steps import fit_weibull, regress
from jtdvol.steps.direct_measures import grid_surface, reprice, vol_rmse
from jtdvol.steps.direct_quotes import DirectQuotes
from jtdvol.steps.inputs import day_market, missing_input, too_few
from jtdvol.steps.results import (
    DirectDay,
    DirectFit,
    PricedQuotes,
)
from jtdvol.steps.short_end import short_end

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import DirectSettings, GridSettings, QuoteSettings, RepriceSettings
    from jtdvol.data.day import MarketDay, OptionRows

# Years. A longer option, which no exchange lists, gets no model price.
LONGEST = 10.0


def run(day: MarketDay, config: Config, cache: Cache) -> DirectDay:
    smooth = config.model_copy(update={"cds": config.cds.model_copy(update={"curve": "smooth"})})
    if isinstance(credit := fit_weibull.run(day, smooth, cache), Stopped):
        return DirectDay(credit, NOT_REACHED)
    if reason := missing_input(day):
        return DirectDay(credit, Stopped("skipped", reason))
    cds = fit_weibull.cds_quotes(day.cds, day.date, day.rates, smooth.cds)
    settings = config.p, config.direct.filters(config.quotes), config.vgssd.min_quotes, config.grid
    inputs = day.options, day_market(day), cds, credit.curve
    return DirectDay(
        credit, cache.call(day, fit, *inputs, *settings, config.direct, config.reprice)
    )


def alone(day: MarketDay, config: Config) -> DirectDay:
    """Outside a run: nothing is cached, and no other short end is tried."""
    plain = config.direct.model_copy(update={"short_end": ()})
    return run(day, config.model_copy(update={"direct": plain}), Cache())


def fit(
    rows: OptionRows,
    market: Market,
    cds: CdsQuotes,
    curve: SurvivalCurve,
    p: float,
    filters: QuoteSettings,
    fewest: int,
    grid: GridSettings,
    settings: DirectSettings,
    check: RepriceSettings,
) -> DirectFit | Stopped:
    quotes = DirectQuotes.of(rows, market, curve, filters, settings.forwards == "parity")
    selection = quotes.selection
    used, counts = selection.chain.where(selection.used), selection.counts
    if reason := too_few(used.maturity, fewest):
        return Stopped("skipped", reason, counts)

    def search() -> DirectFit:
        found = quotes.fit(curve, p)
        model, european = model_of(found), used.european(found.premium)
        prices, live = np.full(len(rows), np.nan), (rows.maturity > 0) & (rows.maturity < LONGEST)
        prices[live] = model.prices(listed_chain(rows).where(live))
        surface = grid_surface(model, grid)
        return DirectFit(
            model=model,
            forwards=found.forwards,
            quotes=PricedQuotes(listed_chain(rows), prices, selection.dropped_by),
            vol_rmse=vol_rmse(model, european),
            inside_spread=used.inside_spread(prices[selection.used]),
            surface=surface,
            regressions=regress.regress(surface, grid),
            check=reprice(model, used, grid, check),
            short_ends=[
                attempt(short_end, model, european, cds, multiple, grid)
                for multiple in settings.short_end
            ],
            counts=counts,
        )

    result = attempt(search)
    return replace(result, counts=counts) if isinstance(result, Stopped) else result
