"""Complete a CDS curve that has too few tenors, by assuming its shape.

The shape is the one-year spread divided by the five-year spread, so a higher shape is a flatter
curve. docs/short-curves.md gives the method.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from jtdvol.config.method import DirectSettings
from jtdvol.data.day import CdsRows
from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.put_default import default_value
from jtdvol.models.market.quote_filters import select_quotes
from jtdvol.models.market.short_curve import RANGE_LEVEL, ShortCurve
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.studies.common.credit_curve import cds_quotes, contracts, tenor_counts, usable_tenors
from jtdvol.studies.common.market import day_market, missing_input
from jtdvol.studies.common.results import AssumedShape
from jtdvol.studies.common.shape_table import OLDEST_CURVE_DAYS, LikelyShape, built_in_table

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import CdsSettings, QuoteSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache

FILLED_MONTHS = np.array([6.0, 12, 24, 36, 60])
# These limits are in standard deviations of the log shape. Puts that rule out even the steepest
# shape contradict the CDS quote itself, and so say nothing about the shape. A bound beyond the
# flattest shape is too remote to matter.
STEEPEST, FLATTEST = -2.5, 3.5
FROM_CONFIG, FROM_EARLIER_CURVE, FROM_TABLE = "config", "earlier curve", "table"


def run(day: MarketDay, config: Config, cache: Cache) -> AssumedShape | Stopped | None:
    """Complete the day's curve, or return None if it is whole, empty or to be skipped."""
    if not is_to_be_completed(day, config.cds):
        return None
    outcome = cache.call(day, complete, day, config.cds, config.quotes)
    if isinstance(outcome, Stopped):
        return replace(outcome, counts=tenor_counts(day.cds, config.cds))
    return outcome


def is_to_be_completed(day: MarketDay, settings: CdsSettings) -> bool:
    short = 0 < usable_tenors(day.cds, settings).sum() < settings.min_tenors
    return bool(short) and not day.cds_problem and settings.short_curves == "complete"


def short_curve(
    rows: CdsRows, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> ShortCurve:
    benchmarks = contracts(np.array([12.0, 60.0]), date, rates, settings)
    return ShortCurve(cds_quotes(rows, date, rates, settings), benchmarks)


def complete(day: MarketDay, settings: CdsSettings, filters: QuoteSettings) -> AssumedShape:
    source, short, likely = _source_of_shape(day, settings)
    put_limit = _flattest_allowed(day, filters, short, likely)
    # The user's or the firm's own shape stands even if the puts contradict it, as a quote would.
    if put_limit < (STEEPEST if source == FROM_TABLE else 0):
        put_limit = np.inf
    tail_probability = (1 - RANGE_LEVEL) / 2
    low, middle, high = ndtri(
        ndtr(put_limit) * np.array([tail_probability, 0.5, 1 - tail_probability])
    )
    middle = middle if source == FROM_TABLE else 0.0
    high = max(high, middle)
    hazards = [short.hazard(likely.at(deviations)) for deviations in (low, middle, high)]
    steepest, curve, flattest = (
        _completed_rows(day, settings, short, hazard) for hazard in hazards
    )
    earlier = day.earlier_cds if source == FROM_EARLIER_CURVE else None
    return AssumedShape(
        source=source,
        earlier_date=earlier.date if earlier else None,
        shapes=[short.shape_of(hazard) for hazard in hazards],
        curve=curve,
        quoted=np.isin(curve.tenor_months, _usable_rows(day.cds, settings).tenor_months),
        end_spreads=[steepest.spread, flattest.spread],
        room_to_flatten=float((put_limit - middle) / (high - middle)) if high > middle else 1.0,
    )


class _Source(NamedTuple):
    name: str
    short: ShortCurve
    likely: LikelyShape


def _source_of_shape(day: MarketDay, settings: CdsSettings) -> _Source:
    short, table = short_curve(day.cds, day.date, day.rates, settings), built_in_table()
    quotes = short.quotes
    nearest = np.abs(quotes.legs.maturities - 5).argmin()
    for_default = 1 - settings.liquidity_share  # The table goes by spreads as they are quoted.
    typical = table.typical(day.date.year, quotes.spreads[nearest] / for_default)
    # The table is indexed by the five-year spread. If another tenor is quoted, a first guess at
    # the shape converts it to five years, and the table is read again.
    benchmark_spreads = short.benchmarks.par_spreads(
        short.hazard(typical.median).survival, quotes.recovery
    )
    typical = table.typical(day.date.year, benchmark_spreads[1] / for_default)
    if (stated := settings.stated_shape(day.ticker)) is not None:
        return _Source(FROM_CONFIG, short, typical._replace(median=stated))
    earlier = day.earlier_cds
    if earlier and (age := (day.date - earlier.date).days) <= OLDEST_CURVE_DAYS:
        curve = attempt(_earlier_curve, earlier.rows, earlier.date, day.rates, settings)
        if curve is not None and not isinstance(curve, Stopped):
            earlier_spread = quotes.legs.par_spreads(curve.survival, quotes.recovery)[nearest]
            log_spread_change = np.log(quotes.spreads[nearest] / earlier_spread)
            likely = table.carried_forward(short.shape_of(curve), age, log_spread_change)
            return _Source(FROM_EARLIER_CURVE, replace(short, earlier=curve), likely)
    return _Source(FROM_TABLE, short, typical)


def _earlier_curve(
    rows: CdsRows, date: dt.date, rates: Curve | None, settings: CdsSettings
) -> SurvivalCurve | None:
    """Fit the firm's earlier curve, or return None if its usable tenors do not show a shape.

    The caller may pass a later day's `rates`, because the shape hardly depends on them.
    """
    from jtdvol.models.market.smooth_hazard import fit_smooth_hazard  # slow to load

    if not _usable_rows(rows, settings).shows_shape:
        return None
    return fit_smooth_hazard(cds_quotes(rows, date, rates, settings)).curve


def _usable_rows(rows: CdsRows, settings: CdsSettings) -> CdsRows:
    return rows.where(usable_tenors(rows, settings))


def _flattest_allowed(
    day: MarketDay, filters: QuoteSettings, short: ShortCurve, likely: LikelyShape
) -> float:
    """Return the flattest shape that the puts allow, in standard deviations from the median.

    At that shape, the payoff at default alone is worth the whole ask of some put.
    """
    if missing_input(day) or not len(puts := _usable_puts(day, market := day_market(day), filters)):
        return np.inf

    def excess(deviations: float) -> float:
        survival = short.hazard(likely.at(deviations)).survival(puts.maturity)
        return float(np.log(np.max(default_value(market, survival, puts) / puts.ask)))

    if excess(FLATTEST) < 0:
        return np.inf
    return -np.inf if excess(STEEPEST) > 0 else brentq(excess, STEEPEST, FLATTEST, xtol=1e-3)


def _usable_puts(day: MarketDay, market: Market, filters: QuoteSettings) -> OptionChain:
    """Return the puts that pass the direct fit's filters and have an ask.

    A last trade may be days old, and is not an offer to sell, so it cannot rule out a shape.
    """
    direct_limits = DirectSettings().limits(filters)
    chosen = select_quotes(
        day.options, market, direct_limits, prices_first=True, trust_spreads=True
    )
    return chosen.chain.where(chosen.used & ~chosen.chain.call & (chosen.chain.ask > 0))


def _completed_rows(
    day: MarketDay, settings: CdsSettings, short: ShortCurve, hazard: SurvivalCurve
) -> CdsRows:
    """Return the usable quotes unchanged, with the par spreads of `hazard` at missing tenors."""
    quoted = _usable_rows(day.cds, settings)
    months = np.setdiff1d(FILLED_MONTHS, quoted.tenor_months)
    if not months.size:
        return quoted
    legs = contracts(months, day.date, day.rates, settings)
    # Like the quotes beside them, they include any premium for liquidity.
    spreads = legs.par_spreads(hazard.survival, short.quotes.recovery) / (
        1 - settings.liquidity_share
    )
    return quoted.joined(CdsRows(months, spreads, *np.full((3, len(months)), np.nan)))
