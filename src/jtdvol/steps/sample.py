"""The samples of days for the costly steps, and the quotes that all compared models get."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from jtdvol.config import Config
from jtdvol.csvfile import csv_blocks
from jtdvol.data.day import MarketDay
from jtdvol.data.store import load_days, load_returns
from jtdvol.engine.layout import Results
from jtdvol.engine.outcome import Stopped
from jtdvol.models.interface import Observations
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.steps.credit_curve import cds_quotes
from jtdvol.steps.inputs import day_market
from jtdvol.steps.paper_quotes import PaperQuotes
from jtdvol.steps.results import SHAPE_ASSUMED, UNSOUND

PERIODS = {"day": "%Y-%m-%d", "week": "%G-%V", "month": "%Y-%m", "year": "%Y"}
HISTORY_DAYS = 504


def chosen_days(results: Results, config: Config) -> set[tuple[str, dt.date]]:
    """Each ticker's first usable day in each period of `compare.every`."""
    return first_days(_usable_days(results), config.compare.every)


def refitted_days(results: Results, config: Config) -> set[tuple[str, dt.date]]:
    """Each ticker's first sound direct fit in each period, or else its first of any kind.

    Days with a whole CDS curve and days with an assumed shape are sampled apart.
    """

    def fitted(sound: bool, assumed: bool) -> Iterator[tuple[str, dt.date]]:
        for block in csv_blocks(results.folder / "direct" / "days.csv", 20_000):
            own = (block.status == "ok") & (block["flags"].str.contains("|".join(UNSOUND)) != sound)
            own &= block["flags"].str.contains(SHAPE_ASSUMED) == assumed
            dates = map(dt.date.fromisoformat, block.date[own])
            yield from zip(block.ticker[own], dates, strict=True)

    kinds = (itertools.chain(fitted(True, kind), fitted(False, kind)) for kind in (False, True))
    return {day for days in kinds for day in first_days(days, config.direct.refit_every)}


def first_days(days: Iterable[tuple[str, dt.date]], period: str) -> set[tuple[str, dt.date]]:
    """The first that is listed for each ticker and period."""
    first: dict[tuple[str, str], dt.date] = {}
    for ticker, date in days:
        first.setdefault((ticker, date.strftime(PERIODS[period])), date)
    return {(ticker, date) for (ticker, _), date in first.items()}


def one_month(results: Results, preferred: tuple[int, int]) -> set[tuple[str, dt.date]]:
    """Each ticker's usable days in the `preferred` year and month, or else in its fullest one."""
    months: dict[str, dict[tuple[int, int], list[dt.date]]] = defaultdict(lambda: defaultdict(list))
    for ticker, date in _usable_days(results):
        months[ticker][date.year, date.month].append(date)
    return {
        (ticker, date)
        for ticker, own in months.items()
        for date in own.get(preferred) or max(own.values(), key=len)
    }


def _usable_days(results: Results) -> Iterator[tuple[str, dt.date]]:
    """The days with enough quotes, in order, whether or not VGSSD then fitted them.

    A day with an assumed shape is left out, or models would be judged against our assumption.
    """
    for day, credit in zip(*map(results.merged, ("fit_vgssd", "fit_weibull")), strict=True):
        enough = not isinstance(day.result, Stopped) or day.result.status == "failed"
        if enough and SHAPE_ASSUMED not in credit.result.flags:
            yield day.ticker, day.date


def observed_days(
    results: Results, config: Config, shard: int, chosen: set[tuple[str, dt.date]]
) -> Iterator[tuple[MarketDay, Observations]]:
    """A shard's `chosen` days, each with its quotes and the returns known at its close."""
    # That filter belongs to Carr and Madan's model, and would choose quotes in its favour.
    filters = config.quotes.model_copy(update={"negative_puts": "keep"})
    config = config.model_copy(update={"quotes": filters})
    history = cache(lambda ticker: load_returns(results.store, ticker))
    for day, credit in zip(
        load_days(results.store, shard), results.read("fit_weibull", shard), strict=True
    ):
        if (day.ticker, day.date) in chosen and not isinstance(credit.result, Stopped):
            dates, returns = history(day.ticker)
            past = returns[dates <= np.datetime64(day.date)][-HISTORY_DAYS:]
            yield day, replace(observations(day, credit.result.curve, config), returns=past)


def observations(day: MarketDay, curve: SurvivalCurve, config: Config) -> Observations:
    """The quotes that the study fits, at a spot of 100."""
    chosen = PaperQuotes.of(
        day.options, day_market(day), curve, config.quotes, config.power(day.ticker)
    )
    cds = cds_quotes(day.cds, day.date, day.rates, config.cds)
    return Observations(chosen.market, chosen.quotes, cds)
