"""Step 2: default-free prices by eqs. (7) and (8), and the VGSSD law that fits them.

The free fit does not depend on p and is cached apart, so a new p refits only the days whose
power moment it would make too large.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from jtdvol.data.quotes import select_quotes
from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.curves import Market
from jtdvol.models.interface import VolQuotes
from jtdvol.models.survival import SurvivalCurve
from jtdvol.models.vgssd import VGSSD
from jtdvol.models.vgssd.default_free import fitted_vols, quotes_to_fit, vgssd_problem
from jtdvol.models.vgssd.fit import NAMES, VgssdFit
from jtdvol.steps.inputs import SPOT, day_market, missing_input
from jtdvol.steps.results import CreditFit, SmileFit

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import QuoteSettings, VgssdSettings
    from jtdvol.data.day import MarketDay, OptionRows
    from jtdvol.engine.cache import Cache


def run(day: MarketDay, config: Config, cache: Cache, credit: CreditFit) -> SmileFit | Stopped:
    if reason := missing_input(day):
        return Stopped("skipped", reason)
    horizon = config.grid.years[1]
    inputs = day.options, day_market(day), credit.curve, config.quotes, config.vgssd, horizon
    free = cache.call(day, free_fit, *inputs)
    if isinstance(free, Stopped):
        return free
    law = free.fit.law
    if free.admissible and law.margin(config.p * law.scale(horizon)) >= config.vgssd.moment_margin:
        return free.fit
    constrained = cache.call(day, constrained_fit, *inputs, law, config.p)
    return replace(constrained, counts=free.fit.counts)


@dataclass(frozen=True)
class FreeFit:
    fit: SmileFit
    admissible: bool
    """It keeps the bounds, and the margin that the forward needs."""


def usable_quotes(
    rows: OptionRows, market: Market, curve: SurvivalCurve, filters: QuoteSettings
) -> tuple[Market, VolQuotes, dict[str, int]]:
    """The market and the quotes that the fit uses, at a spot of 100, and the filters' counts."""
    quotes, dropped = select_quotes(rows, market, filters)
    quotes = replace(quotes, strike=quotes.strike / market.spot * SPOT)
    market = replace(market, spot=SPOT)
    keep = quotes_to_fit(market, curve, quotes, filters.negative_puts)
    dropped["negative_put"] = int((~keep).sum())
    counts = {f"dropped_{name}": count for name, count in dropped.items()}
    return market, quotes.where(keep), counts | {"quotes_used": int(keep.sum())}


def free_fit(
    rows: OptionRows,
    market: Market,
    curve: SurvivalCurve,
    filters: QuoteSettings,
    settings: VgssdSettings,
    horizon: float,
) -> FreeFit | Stopped:
    market, quotes, counts = usable_quotes(rows, market, curve, filters)
    if len(quotes) < settings.min_quotes:
        return Stopped("skipped", f"fewer than {settings.min_quotes} usable option quotes", counts)
    if len(np.unique(quotes.maturity)) < 2:
        return Stopped("skipped", "usable option quotes at one expiry only", counts)

    def search() -> FreeFit:
        problem = vgssd_problem(market, curve, quotes, **limits(settings, horizon))
        fit = problem.free_fit()
        return FreeFit(_describe(fit, market, curve, quotes, counts), problem.admits(fit.law, 0))

    found = attempt(search)
    return replace(found, counts=counts) if isinstance(found, Stopped) else found


def constrained_fit(
    rows: OptionRows,
    market: Market,
    curve: SurvivalCurve,
    filters: QuoteSettings,
    settings: VgssdSettings,
    horizon: float,
    free: VGSSD,
    p: float,
) -> SmileFit:
    market, quotes, counts = usable_quotes(rows, market, curve, filters)
    problem = vgssd_problem(market, curve, quotes, **limits(settings, horizon))
    return _describe(problem.constrained_fit(free, p), market, curve, quotes, counts)


def limits(settings: VgssdSettings, horizon: float) -> dict[str, Any]:
    """The config's keywords for `vgssd_problem`."""
    return {
        "weights": settings.weights,
        "bounds": tuple(getattr(settings, f"{name}_bounds") for name in NAMES),
        "margin": settings.moment_margin,
        "horizon": horizon,
    }


def _describe(
    fit: VgssdFit, market: Market, curve: SurvivalCurve, quotes: VolQuotes, counts: dict[str, int]
) -> SmileFit:
    errors = fitted_vols(market, curve, fit.law, quotes.strike, quotes.maturity) - quotes.vol
    flags = [f"{name}_at_bound" for name in fit.at_bound]
    return SmileFit(
        law=fit.law,
        vol_rmse=float(np.sqrt(np.mean(errors**2))),
        last_expiry=float(quotes.maturity.max()),
        flags=flags + ["moment_margin_binds"] * fit.constrained,
        counts=counts,
    )
