"""Step 1: a survival curve from the day's CDS quotes."""

from __future__ import annotations

import datetime as dt
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_fit import bootstrap_hazard, fit_weibull
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Curve
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.steps.results import CreditFit

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import CdsSettings
    from jtdvol.data.day import CdsRows, MarketDay
    from jtdvol.engine.cache import Cache


def run(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    return cache.call(day, fit, day.cds, day.cds_problem, day.date, day.rates, config.cds)


def smooth_fit(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    """The direct fit's survival curve, whichever the paper's method is set to."""
    settings = config.cds.model_copy(update={"curve": "smooth"})
    return cache.call(day, fit, day.cds, day.cds_problem, day.date, day.rates, settings)


def fit(
    rows: CdsRows, problem: str, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> CreditFit | Stopped:
    if problem or not len(rows):
        return Stopped("skipped", problem or "no CDS quotes")
    used = usable_tenors(rows, settings)
    counts = {"cds_used": int(used.sum()), "cds_dropped_tenor": int((~used).sum())}
    if used.sum() < settings.min_tenors:
        return Stopped("skipped", f"fewer than {settings.min_tenors} usable CDS tenors", counts)
    quotes = cds_quotes(rows, date, rates, settings)
    flags = ["assumed_rate"] if rates is None else []
    if len(set(rows.recovery[used & np.isfinite(rows.recovery)])) > 1 and settings.recovery is None:
        flags.append("recovery_averaged")
    curve: SurvivalCurve
    if settings.curve == "piecewise":
        curve = bootstrap_hazard(quotes)
    elif settings.curve == "smooth":
        from jtdvol.models.market.smooth_hazard import (
            fit_smooth_hazard,  # Its splines are slow to load.
        )

        smooth = fit_smooth_hazard(quotes)
        curve = smooth.curve
        flags += ["cds_not_repriced"] * (not smooth.exact)
    else:
        weibull = fit_weibull(quotes, settings.c_bounds, settings.a_bounds)
        curve = weibull.curve
        flags += [f"{name}_at_bound" for name in weibull.at_bound]
    return CreditFit(
        curve=curve,
        rmse_bp=quotes.rmse_bp(curve.survival),
        miss_bp=1e4 * float(np.abs(quotes.errors(curve.survival)).max()),
        mean_spread_bp=1e4 * float(quotes.spreads.mean()),
        recovery=quotes.recovery,
        flags=flags,
        counts=counts,
    )


def usable_tenors(rows: CdsRows, settings: CdsSettings) -> np.ndarray:
    """Standard contracts run for whole quarters, and for six months at least."""
    months = rows.tenor_months
    standard = (months % 3 == 0) & (months >= 6) | (settings.convention == "continuous")
    return standard & (months > 0) & (months <= 12 * settings.max_tenor_years)


def cds_quotes(
    rows: CdsRows, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> CdsQuotes:
    used = usable_tenors(rows, settings)
    rates = rates or Curve.flat(settings.assumed_rate)
    legs = CdsLegs.standard(date, rows.tenor_months[used].tolist(), rates, settings.convention)
    given = np.unique(rows.recovery[used & np.isfinite(rows.recovery)])
    quoted = float(given.mean()) if given.size else settings.default_recovery
    recovery = quoted if settings.recovery is None else settings.recovery
    if np.isnan(rows.coupon[used]).all():
        return CdsQuotes(legs, rows.spread[used], recovery)
    # A conventional spread stands for an upfront at the quoted recovery, whatever we assume.
    fixed = CdsQuotes.fixed_coupon(
        legs, quoted, rows.coupon[used], rows.spread[used], rows.upfront[used]
    )
    return CdsQuotes(legs, fixed.spreads, recovery, fixed.coupons, fixed.flat_annuities)
