"""Section 4 and Tables 2 and 3: fit the VGSSD law to the day's default-free option prices.

Eqs. (7) and (8) turn market prices into default-free prices, which are prices given that the firm
survives, and eq. (6) adjusts the dividend yield to match. VGSSD is the self-decomposable variance
gamma law.

The unconstrained (free) fit does not depend on p, and is cached separately. A new p therefore
refits only the days on which E[S^p] would be infinite, or nearly so.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.default_free import fitted_vols, vgssd_problem
from jtdvol.models.paper.vgssd.fit import NAMES, VgssdFit
from jtdvol.studies.common.market import close_flags, day_market, missing_input, too_few
from jtdvol.studies.common.results import CreditFit
from jtdvol.studies.paper.quotes import PaperQuotes
from jtdvol.studies.paper.results import SmileFit

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import QuoteSettings, VgssdSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.models.market.chain import OptionRows


def run(day: MarketDay, config: Config, cache: Cache, credit: CreditFit) -> SmileFit | Stopped:
    if reason := missing_input(day):
        return Stopped("skipped", reason)
    horizon, power = config.grid.years[1], config.power(day.ticker)
    inputs = quote_inputs(day, config, credit), config.vgssd, horizon
    free = cache.call(day, free_fit, *inputs)
    if isinstance(free, Stopped):
        return free
    law = free.fit.law
    if free.admissible and law.margin(power * law.scale(horizon)) >= config.vgssd.moment_margin:
        return free.fit
    constrained = cache.call(day, constrained_fit, *inputs, law, power)
    return replace(constrained, counts=free.fit.counts)


@dataclass(frozen=True)
class FreeFit:
    fit: SmileFit
    admissible: bool
    """Whether the law is within its bounds, and far enough from having an infinite forward."""


QuoteInputs = tuple["OptionRows", Market, SurvivalCurve, "QuoteSettings", float | None]
"""The arguments of `PaperQuotes.of`."""


def quote_inputs(day: MarketDay, config: Config, credit: CreditFit) -> QuoteInputs:
    # The quotes depend on p only when the model gives the early-exercise premium.
    p = config.power(day.ticker) if config.quotes.exercise_premium == "model" else None
    return day.options, day_market(day), credit.curve, config.quotes, p


def free_fit(inputs: QuoteInputs, settings: VgssdSettings, horizon: float) -> FreeFit | Stopped:
    chosen, curve = PaperQuotes.of(*inputs), inputs[2]
    counts, flags = chosen.selection.counts, close_flags(inputs[0], inputs[1], inputs[3])
    if reason := too_few(chosen.quotes.maturity, settings.min_quotes):
        return Stopped("skipped", reason, counts, flags)

    def search() -> FreeFit:
        problem = vgssd_problem(chosen.market, curve, chosen.quotes, **limits(settings, horizon))
        fit = problem.free_fit()
        return FreeFit(_smile_fit(fit, curve, chosen, flags), problem.admits(fit.law, 0))

    outcome = attempt(search)
    return replace(outcome, counts=counts, flags=flags) if isinstance(outcome, Stopped) else outcome


def constrained_fit(
    inputs: QuoteInputs, settings: VgssdSettings, horizon: float, free: VGSSD, p: float
) -> SmileFit:
    chosen, curve = PaperQuotes.of(*inputs), inputs[2]
    problem = vgssd_problem(chosen.market, curve, chosen.quotes, **limits(settings, horizon))
    flags = close_flags(inputs[0], inputs[1], inputs[3])
    return _smile_fit(problem.constrained_fit(free, p), curve, chosen, flags)


def limits(settings: VgssdSettings, horizon: float) -> dict[str, Any]:
    """Translate the settings into the keyword arguments of `vgssd_problem`."""
    return {
        "weights": settings.weights,
        "bounds": tuple(getattr(settings, f"{name}_bounds") for name in NAMES),
        "margin": settings.moment_margin,
        "horizon": horizon,
    }


def _smile_fit(
    fit: VgssdFit, curve: SurvivalCurve, chosen: PaperQuotes, day_flags: list[str]
) -> SmileFit:
    market, quotes = chosen.market, chosen.quotes
    vols = fitted_vols(market, curve, fit.law, quotes.strike, quotes.maturity)
    flags = [f"{name}_at_bound" for name in fit.at_bound]
    flags += ["moment_margin_binds"] * fit.constrained
    return SmileFit(
        law=fit.law,
        dividends=market.dividends,
        vol_rmse=float(np.sqrt(np.mean((vols - quotes.vol) ** 2))),
        without_vol=int(np.sum(~(vols > 0))),
        inside_spread=chosen.inside_spread(vols),
        last_expiry=float(quotes.maturity.max()),
        flags=flags + ["vols_outside_spread"] * chosen.vols_disagree + day_flags,
        counts=chosen.selection.counts,
    )
