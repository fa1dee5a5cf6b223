"""Step 2: default-free prices by eqs. (7) and (8), and the VGSSD law that fits them.

The free fit does not depend on p and is cached apart, so a new p refits only the days whose
power moment it would make too large.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from jtdvol.data.quotes import select_quotes
from jtdvol.models.curves import Market
from jtdvol.models.default_free import fitted_vols, quotes_to_fit, vgssd_problem
from jtdvol.models.interface import VolQuotes
from jtdvol.models.survival import SurvivalCurve
from jtdvol.models.vgssd import VGSSD
from jtdvol.models.vgssd_fit import NAMES, VgssdFit
from jtdvol.study.fitted import SPOT, day_market, survival_curve
from jtdvol.study.outcome import Record, attempt, ok, skipped

if TYPE_CHECKING:
    from jtdvol.config import Config, QuoteSettings, VgssdSettings
    from jtdvol.data.day import MarketDay, OptionRows
    from jtdvol.study.cache import Cache


def run(day: MarketDay, done: Record, config: Config, cache: Cache) -> Record:
    if reason := missing_input(day):
        return skipped(reason)
    market, horizon = day_market(day), config.grid.years[1]
    inputs = day.options, market, done["credit"]["curve"], config.quotes, config.vgssd, horizon
    free = cache.call(done, free_fit, *inputs)
    if free["status"] != "ok":
        return free
    law = VGSSD(**free["law"])
    if (
        free["admissible"]
        and law.margin(config.p * law.scale(horizon)) >= config.vgssd.moment_margin
    ):
        return free
    constrained = cache.call(done, constrained_fit, *inputs, free["law"], config.p)
    return constrained | {key: free[key] for key in ("dropped", "quotes_used")}


def missing_input(day: MarketDay) -> str:
    if day.option_problem:
        return day.option_problem
    if not len(day.options):
        return "no option quotes"
    if day.spot is None:
        return "no stock price"
    return "no interest rates" if day.rates is None else ""


def usable_quotes(
    rows: OptionRows, market: Market, curve: SurvivalCurve, filters: QuoteSettings
) -> tuple[Market, VolQuotes, dict[str, int]]:
    """The market and the quotes that the fit uses, at a spot of 100, and the filters' counts."""
    quotes, dropped = select_quotes(rows, market, filters)
    quotes = replace(quotes, strike=quotes.strike / market.spot * SPOT)
    market = replace(market, spot=SPOT)
    keep = quotes_to_fit(market, curve, quotes, filters.negative_puts)
    return market, quotes.where(keep), dropped | {"negative_put": int((~keep).sum())}


def free_fit(
    rows: OptionRows,
    market: Market,
    curve: Record,
    filters: QuoteSettings,
    settings: VgssdSettings,
    horizon: float,
) -> Record:
    survival = survival_curve(curve)
    market, quotes, dropped = usable_quotes(rows, market, survival, filters)
    counts = {"dropped": dropped, "quotes_used": len(quotes)}
    if len(quotes) < settings.min_quotes:
        return skipped(f"fewer than {settings.min_quotes} usable option quotes", **counts)
    if len(np.unique(quotes.maturity)) < 2:
        return skipped("usable option quotes at one expiry only", **counts)

    def search() -> Record:
        problem = vgssd_problem(market, survival, quotes, **limits(settings, horizon))
        fit = problem.free_fit()
        return _describe(fit, market, survival, quotes) | {"admissible": problem.admits(fit.law, 0)}

    # A failed fit keeps its counts.
    return attempt(search) | counts


def constrained_fit(
    rows: OptionRows,
    market: Market,
    curve: Record,
    filters: QuoteSettings,
    settings: VgssdSettings,
    horizon: float,
    free: Record,
    p: float,
) -> Record:
    survival = survival_curve(curve)
    market, quotes, _ = usable_quotes(rows, market, survival, filters)
    problem = vgssd_problem(market, survival, quotes, **limits(settings, horizon))
    fit = problem.constrained_fit(VGSSD(**free), p)
    return _describe(fit, market, survival, quotes)


def limits(settings: VgssdSettings, horizon: float) -> dict[str, Any]:
    """The config's keywords for `vgssd_problem`."""
    return {
        "weights": settings.weights,
        "bounds": tuple(getattr(settings, f"{name}_bounds") for name in NAMES),
        "margin": settings.moment_margin,
        "horizon": horizon,
    }


def _describe(fit: VgssdFit, market: Market, curve: SurvivalCurve, quotes: VolQuotes) -> Record:
    errors = fitted_vols(market, curve, fit.law, quotes.strike, quotes.maturity) - quotes.vol
    flags = [f"{name}_at_bound" for name in fit.at_bound]
    return ok(
        law={name: getattr(fit.law, name) for name in NAMES},
        vol_rmse=float(np.sqrt(np.mean(errors**2))),
        flags=flags + ["moment_margin_binds"] * fit.constrained,
        last_expiry=quotes.maturity.max(),
    )
