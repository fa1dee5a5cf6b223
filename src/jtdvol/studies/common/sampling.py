"""Samples of days, for the steps that are too costly to run on all of them."""

import datetime as dt
from collections.abc import Iterable

PERIODS = {"day": "%Y-%m-%d", "week": "%G-%V", "month": "%Y-%m", "year": "%Y"}


def first_days(days: Iterable[tuple[str, dt.date]], period: str) -> set[tuple[str, dt.date]]:
    """Return the first of `days` that is listed for each ticker in each calendar period."""
    first: dict[tuple[str, str], dt.date] = {}
    for ticker, date in days:
        first.setdefault((ticker, date.strftime(PERIODS[period])), date)
    return {(ticker, date) for (ticker, _), date in first.items()}
