"""The days on which models are compared, and the quotes that all compared models get."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import load_returns
from jtdvol.engine.layout import Results
from jtdvol.engine.outcome import Stopped
from jtdvol.models.interface import Observations
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.studies.common.credit_curve import cds_quotes
from jtdvol.studies.common.market import day_market
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.common.sampling import first_days
from jtdvol.studies.paper.quotes import PaperQuotes

HISTORY_DAYS = 504


def chosen_days(results: Results, config: Config) -> set[tuple[str, dt.date]]:
    """Each ticker's first usable day in each period of `compare.every`."""
    return first_days(_usable_days(results), config.compare.every)


def one_month(results: Results, preferred: tuple[int, int]) -> set[tuple[str, dt.date]]:
    """Each ticker's usable days in the `preferred` year and month.

    For a ticker with none, we take the month in which it has the most usable days.
    """
    months: dict[str, dict[tuple[int, int], list[dt.date]]] = defaultdict(lambda: defaultdict(list))
    for ticker, date in _usable_days(results):
        months[ticker][date.year, date.month].append(date)
    return {
        (ticker, date)
        for ticker, dates_by_month in months.items()
        for date in dates_by_month.get(preferred) or max(dates_by_month.values(), key=len)
    }


def _usable_days(results: Results) -> Iterator[tuple[str, dt.date]]:
    """The days with enough quotes, in order, whether or not VGSSD then fitted them.

    We leave out a day whose CDS curve has an assumed shape, since the models would then be judged
    against our assumption and not against the market.
    """
    for day, credit in results.joined("fit_vgssd", "fit_weibull"):
        has_enough_quotes = not isinstance(day.result, Stopped) or day.result.status == "failed"
        if has_enough_quotes and SHAPE_ASSUMED not in credit.result.flags:
            yield day.ticker, day.date


def observed_days(
    results: Results, config: Config, shard: int, chosen: set[tuple[str, dt.date]]
) -> Iterator[tuple[MarketDay, Observations]]:
    """A shard's `chosen` days, each with its quotes and the stock returns known at its close."""
    # The filter on negative puts uses Carr and Madan's model, so it would favour that model.
    filters = config.quotes.model_copy(update={"negative_puts": "keep"})
    config = config.model_copy(update={"quotes": filters})
    returns_of = cache(lambda ticker: load_returns(results.store, ticker))
    for day, credit in results.days_with(shard, "fit_weibull"):
        if (day.ticker, day.date) in chosen and not isinstance(credit.result, Stopped):
            dates, returns = returns_of(day.ticker)
            past_returns = returns[dates <= np.datetime64(day.date)][-HISTORY_DAYS:]
            yield day, replace(observations(day, credit.result.curve, config), returns=past_returns)


def observations(day: MarketDay, curve: SurvivalCurve, config: Config) -> Observations:
    """The day's filtered option and CDS quotes, with the spot rescaled to 100."""
    filtered = PaperQuotes.of(
        day.options, day_market(day), curve, config.quotes, config.power(day.ticker)
    )
    cds = cds_quotes(day.cds, day.date, day.rates, config.cds)
    return Observations(filtered.market, filtered.quotes, cds)
