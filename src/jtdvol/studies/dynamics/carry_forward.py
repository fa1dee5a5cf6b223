"""Compute one day's hedges, its forecasts of option prices, and the default its puts imply.

The only later data that a day is given are the dates and closes at which it forecasts prices.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.engine.outcome import NOT_REACHED, Stopped, attempt
from jtdvol.models.direct.carry import Carried, carry_black, carry_model
from jtdvol.models.direct.model import CarrMadanDirect, model_of
from jtdvol.models.direct.quotes import DirectQuotes
from jtdvol.models.direct.stock import Stock
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.put_default import PutDefault, largest_recovery, put_default
from jtdvol.models.market.quote_filters import USED, listed_chain
from jtdvol.models.market.stale import stale_quotes
from jtdvol.models.market.survival import flat_hazard
from jtdvol.studies.common.credit_curve import cds_quotes, usable_tenors
from jtdvol.studies.common.results import CreditFit
from jtdvol.studies.direct.results import DirectDay, DirectFit
from jtdvol.studies.dynamics.deep_puts import DeepPuts, deep_puts

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import CdsSettings, DirectSettings, QuoteSettings
    from jtdvol.data.day import CdsRows, MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.models.arrays import Array
    from jtdvol.models.market.chain import OptionRows

# Options are scored if they have at least this many days to run. A larger chain is thinned evenly.
SHORTEST_DAYS, MOST_OPTIONS = 14, 120
NO_LATER_CLOSE = Stopped("skipped", "no close on the next day or a week later")
Later = Callable[[str, dt.date], dict[int, float]]
"""A function from a ticker and a date to the later closes, keyed by the number of days ahead."""


@dataclass(frozen=True, eq=False)
class Hedged:
    tenor_months: Array
    elasticity: Array
    shares: Array


@dataclass(frozen=True, eq=False)
class Forecasts:
    options: OptionChain
    days_ahead: list[int]
    by_model: dict[str, Carried]


@dataclass(frozen=True, eq=False)
class DynamicDay:
    puts: PutDefault | Stopped
    cds_default: float
    """The CDS curve's chance of default by the puts' maturity."""
    largest_recovery: float
    hedges: Hedged | Stopped
    forecasts: Forecasts | Stopped
    deep_puts: DeepPuts | Stopped = NOT_REACHED
    shape_assumed: bool = False


def run(
    day: MarketDay, config: Config, cache: Cache, direct: DirectDay, later: Later
) -> DynamicDay:
    puts, by_cds, recovery = _puts(day, config), np.nan, np.nan
    credit = direct.credit
    # An assumed shape is chosen to agree with the puts, so comparing the two would prove nothing.
    if isinstance(puts, PutDefault) and isinstance(credit, CreditFit) and not credit.shape:
        by_cds = 1 - float(credit.curve.survival(puts.maturity))
        recovery = largest_recovery(credit.curve, credit.recovery, puts)
    if not isinstance(fit := direct.fit, DirectFit):
        return DynamicDay(puts, by_cds, recovery, NOT_REACHED, NOT_REACHED)
    hedges = cache.call(day, hedge, fit.model, day.cds, day.date, config.cds)
    forecasts: Forecasts | Stopped = NO_LATER_CLOSE
    deep: DeepPuts | Stopped = NO_LATER_CLOSE
    if closes := later(day.ticker, day.date):
        forecasts = _forecasts(day, config, cache, fit, closes)
        fitted = fit.quotes.chain.where(fit.quotes.dropped_by == USED)
        deep = cache.call(day, deep_puts, fit.model, fitted, [*closes], [*closes.values()])
    shape_assumed = isinstance(credit, CreditFit) and credit.shape is not None
    return DynamicDay(puts, by_cds, recovery, hedges, forecasts, deep, shape_assumed)


def _puts(day: MarketDay, config: Config) -> PutDefault | Stopped:
    """Read the chance of default from the puts. This needs no CDS, and the rate hardly matters."""
    if day.option_problem or not len(day.options) or day.spot is None:
        why = "no stock price" if len(day.options) else "no option quotes"
        return Stopped("skipped", day.option_problem or why)
    market = Market(day.spot, day.rates or Curve.flat(config.cds.assumed_rate), day.dividends)
    chain = listed_chain(day.options)
    untraded = np.isnan(chain.bid) & (day.options.volume == 0)
    chain = chain.where(
        ~chain.call & (chain.strike < day.spot) & ~(chain.bid > chain.ask) & ~untraded
    )
    return attempt(put_default, market, chain.where(~stale_quotes(chain)))


def hedge(model: CarrMadanDirect, rows: CdsRows, date: dt.date, settings: CdsSettings) -> Hedged:
    found = model.cds_hedges(cds_quotes(rows, date, model.market.rates, settings).legs)
    return Hedged(rows.tenor_months[usable_tenors(rows, settings)], found.elasticity, found.shares)


def _forecasts(
    day: MarketDay, config: Config, cache: Cache, fit: DirectFit, closes: dict[int, float]
) -> Forecasts | Stopped:
    chain = fit.quotes.chain
    scored = (fit.quotes.dropped_by == USED) & (chain.price > 0)
    places = np.flatnonzero(scored & (np.round(365 * chain.maturity) >= SHORTEST_DAYS))
    if not places.size:
        return Stopped("skipped", "no fitted option has a price of its own and two weeks to run")
    options = chain.where(places[:: -(-len(places) // MOST_OPTIONS)])
    inputs = day.options, fit.model.market, config.quotes, config.direct.for_one_fit
    if isinstance(no_default := cache.call(day, fit_without_default, *inputs), Stopped):
        return Stopped("failed", f"without default: {no_default.reason}")
    return cache.call(day, carry, fit.model, no_default, options, [*closes], [*closes.values()])


def fit_without_default(
    rows: OptionRows, market: Market, filters: QuoteSettings, settings: DirectSettings
) -> CarrMadanDirect:
    """Fit local volatility to the same day with a hazard of zero, at the forwards of `market`."""
    curve = flat_hazard(0.0)
    quotes = DirectQuotes.of(rows, market, curve, settings.limits(filters), parity=False)
    return model_of(quotes.fit(curve, 0.0))


def carry(
    model: Stock, no_default: Stock, options: OptionChain, days: list[int], closes: list[float]
) -> Forecasts:
    later = options, np.array(days) / 365, np.array(closes)
    found = {
        "model": carry_model(model, *later),
        "black_scholes": carry_black(model.market, *later),
        "no_default": carry_model(no_default, *later),
    }
    return Forecasts(options, days, found)
