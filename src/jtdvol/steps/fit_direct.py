"""The direct method for one day: a smooth survival curve, then σ and f straight from the quotes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.data.quotes import listed_chain
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped, attempt
from jtdvol.models.arrays import ModelError
from jtdvol.models.black import implied_vol
from jtdvol.models.cds_quotes import CdsQuotes
from jtdvol.models.chain import OptionChain
from jtdvol.models.curves import Market
from jtdvol.models.direct.calibration import calibrate
from jtdvol.models.direct.model import CarrMadanDirect, below_default_value
from jtdvol.models.direct.stock import Stock
from jtdvol.models.fokker_planck import solve_law
from jtdvol.models.parity import Forwards
from jtdvol.models.smooth_hazard import fit_smooth_hazard
from jtdvol.models.survival import SurvivalCurve
from jtdvol.steps import fit_weibull, regress
from jtdvol.steps.direct_quotes import DirectQuotes
from jtdvol.steps.inputs import SPOT, day_market, missing_input, study_grid, too_few
from jtdvol.steps.results import (
    DirectDay,
    DirectFit,
    GridSurface,
    PricedQuotes,
    RepriceCheck,
    ShortEnd,
)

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
    settings = config.p, config.quotes, config.vgssd.min_quotes, config.grid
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
        model, european = CarrMadanDirect.of(found), used.european(found.premium)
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


def grid_surface(model: Stock, grid: GridSettings) -> GridSurface:
    """On the study's grid, at a spot of 100."""
    strike, t = study_grid(grid)
    model = Stock(replace(model.market, spot=SPOT), model.dynamics)
    surface = model.surface(strike, t)
    if not np.isfinite(surface).all():
        raise ModelError("Dupire variance overflows: the fitted law has no mass at some strikes")
    return GridSurface(model.hazard_scale(t[:, 0]), *surface)


def vol_rmse(model: Stock, european: OptionChain) -> float:
    """A price too low to have a volatility counts as a volatility of zero."""
    contract = model.market, european.strike, european.maturity
    fitted, quoted = (
        np.nan_to_num(implied_vol(*contract, prices, european.call))
        for prices in (model.prices(european), european.price)
    )
    return float(np.sqrt(np.mean((fitted - quoted) ** 2)))


def reprice(
    model: Stock, used: OptionChain, grid: GridSettings, settings: RepriceSettings
) -> RepriceCheck:
    """σ and f, fed to a separate solver, against the model's calls and the survival curve."""
    last = max(used.maturity.max(), grid.years[1])
    marks = np.minimum([*model.dynamics.vol.basis.breaks, last], last)
    calls = model.call(used.strike, used.maturity)
    for level in range(settings.refinements + 1):
        size = 4 * settings.nodes << level, 3 * settings.steps << level
        law = solve_law(model.market, model.local_vol, model.hazard_scale, model.p, marks, *size)
        call_error = np.abs(law.call(used.strike, used.maturity) - calls).max() / model.market.spot
        survival_error = np.abs(law.survival(marks) - model.survival(marks)).max()
        if passed := bool(call_error < settings.tolerance > survival_error):
            break
    return RepriceCheck(float(call_error), float(survival_error), level, passed)


def short_end(
    model: Stock, european: OptionChain, cds: CdsQuotes, multiple: float, grid: GridSettings
) -> ShortEnd | Stopped:
    """The fit under another hazard that reprices the same CDS curve, unless the puts forbid it."""
    market = model.market
    credit = fit_smooth_hazard(cds, multiple * float(model.dynamics.curve.hazard(0.0)))
    if not credit.exact:
        return Stopped("skipped", "this hazard does not reprice the CDS curve")
    if below_default_value(market, credit.curve.survival(european.maturity), european).any():
        return Stopped("skipped", "a put is cheaper than this hazard allows")
    vol = implied_vol(market, european.strike, european.maturity, european.price, european.call)
    known = np.isfinite(vol)
    found = calibrate(
        european.where(known), vol[known], credit.curve, model.p, Forwards.none(market)
    )
    other = CarrMadanDirect.of(found)
    return ShortEnd(
        regress.regress(grid_surface(other, grid), grid),
        vol_rmse(other, european),
        european.inside_spread(other.prices(european)),
    )
