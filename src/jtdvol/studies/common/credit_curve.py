"""Turn a day's CDS quotes into contracts, and fit a survival curve to them."""

from __future__ import annotations

import datetime as dt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_fit import bootstrap_hazard, fit_weibull
from jtdvol.models.market.cds_quotes import CdsQuotes, conventional_spreads, within_reach
from jtdvol.models.market.curves import Curve
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.studies.common.results import SHAPE_ASSUMED, AssumedShape, CreditFit

if TYPE_CHECKING:
    from jtdvol.config.method import CdsSettings
    from jtdvol.data.day import CdsRows, MarketDay


def fit(
    rows: CdsRows,
    problem: str,
    date: dt.date,
    rates: Curve | None,
    settings: CdsSettings,
    shape: AssumedShape | None = None,
) -> CreditFit | Stopped:
    """Fit the survival curve that `settings.curve` names.

    Given an assumed `shape`, the curve is fitted to assumed spreads as well as to the quotes. Its
    errors are always measured on the quotes alone.
    """
    if problem or not len(rows):
        return Stopped("skipped", problem or "no CDS quotes")
    used, counts = usable_tenors(rows, settings), tenor_counts(rows, settings)
    if not used.any():
        return Stopped("skipped", "no usable CDS tenor", counts)
    if used.sum() < settings.min_tenors and shape is None:
        return Stopped("skipped", f"fewer than {settings.min_tenors} usable CDS tenors", counts)
    quotes = fitted = cds_quotes(rows, date, rates, settings)
    flags = ["assumed_rate"] if rates is None else []
    if len(set(rows.recovery[used & np.isfinite(rows.recovery)])) > 1 and settings.recovery is None:
        flags.append("recovery_averaged")
    if shape:
        flags.append(SHAPE_ASSUMED)
        fitted = completed_quotes(shape.curve, date, rates, settings)
    curve: SurvivalCurve
    if settings.curve == "piecewise":
        curve = bootstrap_hazard(fitted)
    elif settings.curve == "smooth":
        from jtdvol.models.market.smooth_hazard import (
            fit_smooth_hazard,  # Its splines are slow to load.
        )

        smooth = fit_smooth_hazard(fitted)
        curve = smooth.curve
        flags += ["cds_not_repriced"] * (not smooth.exact)
    else:
        fitted = weibull_quotes(rows, shape, date, rates, settings) if shape else quotes
        weibull = fit_weibull(fitted, settings.c_bounds, settings.a_bounds)
        curve = weibull.curve
        flags += [f"{name}_at_bound" for name in weibull.at_bound]
    return CreditFit(
        curve=curve,
        rmse_bp=quotes.rmse_bp(curve.survival),
        miss_bp=1e4 * float(np.abs(quotes.errors(curve.survival)).max()),
        mean_spread_bp=1e4 * float(quotes.spreads.mean()) / (1 - settings.liquidity_share),
        recovery=quotes.recovery,
        flags=flags,
        counts=counts,
        shape=shape,
    )


def weibull_quotes(
    rows: CdsRows,
    shape: AssumedShape | None,
    date: dt.date,
    rates: Curve | None,
    settings: CdsSettings,
) -> CdsQuotes:
    """Return the quotes for a Weibull fit, with at most one assumed spread.

    Weibull has only two parameters, so more assumed spreads would outweigh the quotes. The one-year
    spread is added if every quote is longer than two years, and the five-year spread is added to a
    single quote of two years or less.
    """
    if shape is None:
        return cds_quotes(rows, date, rates, settings)
    months, quoted = shape.curve.tenor_months, shape.curve.tenor_months[shape.quoted]
    added_months = 12 if quoted.min() > 24 else 60 if len(quoted) == 1 else 0
    return completed_quotes(
        shape.curve.where(shape.quoted | (months == added_months)), date, rates, settings
    )


def usable_tenors(rows: CdsRows, settings: CdsSettings) -> Mask:
    """Mark the tenors to fit. A standard contract runs for whole quarters, and at least two."""
    months = rows.tenor_months
    standard = (months % 3 == 0) & (months >= 6) | (settings.convention == "continuous")
    return standard & (months > 0) & (months <= 12 * settings.max_tenor_years)


def tenor_counts(rows: CdsRows, settings: CdsSettings) -> dict[str, int]:
    used = usable_tenors(rows, settings)
    return {"cds_used": int(used.sum()), "cds_dropped_tenor": int((~used).sum())}


def contracts(months: Array, date: dt.date, rates: Curve | None, settings: CdsSettings) -> CdsLegs:
    rates = rates or Curve.flat(settings.assumed_rate)
    return CdsLegs.standard(date, months.tolist(), rates, settings.convention)


def quoted_recovery(recoveries: Array, settings: CdsSettings) -> float:
    given = np.unique(recoveries[np.isfinite(recoveries)])
    return float(given.mean()) if given.size else settings.default_recovery


def recovery_in_use(recoveries: Array, settings: CdsSettings) -> float:
    """Return the configured recovery rate, or else the one that the usable tenors quote."""
    return quoted_recovery(recoveries, settings) if settings.recovery is None else settings.recovery


def cds_quotes(
    rows: CdsRows, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> CdsQuotes:
    """Return the day's usable quotes as contracts, without any assumed spread."""
    return completed_quotes(rows.where(usable_tenors(rows, settings)), date, rates, settings)


def completed_quotes(
    rows: CdsRows, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> CdsQuotes:
    """Return all of `rows` as contracts, including any assumed spreads among them.

    Any premium for liquidity is taken off, so that the spreads are those of default alone.
    """
    legs = contracts(rows.tenor_months, date, rates, settings)
    recovery = recovery_in_use(rows.recovery, settings)
    for_default = 1 - settings.liquidity_share
    if np.isnan(rows.coupon).all():
        return CdsQuotes(legs, for_default * rows.spread, recovery)
    # A conventional spread stands for an upfront at the recovery that was quoted with it. An
    # upfront is itself a price, and is converted at the recovery in use.
    stated = np.where(
        np.isnan(rows.recovery), quoted_recovery(rows.recovery, settings), rows.recovery
    )
    conversion_recovery = np.where(np.isnan(rows.spread), recovery, stated)
    spreads, annuities = conventional_spreads(
        legs, conversion_recovery, rows.coupon, rows.spread, rows.upfront
    )
    if for_default < 1:
        spreads, annuities = conventional_spreads(
            legs,
            conversion_recovery,
            rows.coupon,
            for_default * within_reach(spreads),
            rows.upfront,
        )
    return CdsQuotes(legs, within_reach(spreads), recovery, rows.coupon, annuities)


class FittedCds(NamedTuple):
    """The contracts that a day's smooth survival curve reprices."""

    quotes: CdsQuotes
    quoted: Mask
    """A mask that is true for a quoted spread, and false for an assumed one."""
    shape_ends: tuple[CdsQuotes, ...] = ()
    """The same contracts at the steep and at the flat end of an assumed shape's range."""
    room_to_flatten: float = np.inf

    @classmethod
    def of(cls, day: MarketDay, shape: AssumedShape | None, settings: CdsSettings) -> FittedCds:
        if shape is None:
            quotes = cds_quotes(day.cds, day.date, day.rates, settings)
            return cls(quotes, np.ones(len(quotes.spreads), bool))
        quotes, *ends = (
            completed_quotes(rows, day.date, day.rates, settings)
            for rows in (shape.curve, shape.towards(0), shape.towards(1))
        )
        return cls(quotes, shape.quoted, tuple(ends), shape.room_to_flatten)
