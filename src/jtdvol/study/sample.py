"""The days on which models are compared, and the quotes that all of them get."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import load_days, load_returns
from jtdvol.models.interface import Observations
from jtdvol.study.credit import cds_quotes
from jtdvol.study.fitted import day_market, survival_curve
from jtdvol.study.layout import Results
from jtdvol.study.outcome import Record
from jtdvol.study.smile import usable_quotes

PERIODS = {"day": "%Y-%m-%d", "week": "%G-%V", "month": "%Y-%m", "year": "%Y"}
HISTORY_DAYS = 504


def chosen_days(results: Results, config: Config) -> set[tuple[str, dt.date]]:
    """The first day of each period with enough quotes, whether or not VGSSD then fitted them."""
    first: dict[tuple[str, str], dt.date] = {}
    for day in results.merged("smile"):
        if day["status"] in ("ok", "failed"):
            date = dt.date.fromisoformat(day["date"])
            first.setdefault((day["ticker"], date.strftime(PERIODS[config.compare.every])), date)
    return {(ticker, date) for (ticker, _), date in first.items()}


def observed_days(
    results: Results, config: Config, shard: int, chosen: set[tuple[str, dt.date]]
) -> Iterator[tuple[MarketDay, Observations]]:
    # That filter belongs to Carr and Madan's model, and would choose quotes in its favour.
    filters = config.quotes.model_copy(update={"negative_puts": "keep"})
    config = config.model_copy(update={"quotes": filters})
    history = cache(lambda ticker: load_returns(results.store, ticker))
    for day, credit in zip(
        load_days(results.store, shard), results.read("credit", shard), strict=True
    ):
        if (day.ticker, day.date) in chosen:
            dates, returns = history(day.ticker)
            past = returns[dates <= np.datetime64(day.date)][-HISTORY_DAYS:]
            yield day, replace(observations(day, credit["curve"], config), returns=past)


def observations(day: MarketDay, curve: Record, config: Config) -> Observations:
    """The quotes that the study fits, at a spot of 100."""
    market = day_market(day)
    market, quotes, _ = usable_quotes(day.options, market, survival_curve(curve), config.quotes)
    return Observations(market, quotes, cds_quotes(day.cds, day.date, day.rates, config.cds))
