"""The regular holidays of the American stock and option exchanges.

Closures that nobody foresaw, such as for a hurricane, are left out: they were not in the price.
"""

import datetime as dt
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

YEARS = range(1973, 2100)
MONDAY, THURSDAY, SATURDAY, SUNDAY = 0, 3, 5, 6


def last_open_day(days: NDArray[np.int64]) -> NDArray[np.int64]:
    """Days since 1970, with each holiday moved back to the last day of trading before it."""
    closed = np.isin(days, _calendar().holidays.astype(np.int64))
    moved = days.copy()
    holidays = days[closed].astype("datetime64[D]")
    moved[closed] = np.busday_offset(holidays, 0, "backward", busdaycal=_calendar()).astype(int)
    return moved


@cache
def _calendar() -> np.busdaycalendar:
    return np.busdaycalendar(holidays=[day for year in YEARS for day in _holidays(year)])


def _holidays(year: int) -> Iterator[dt.date]:
    def first(weekday: int, month: int, day: int) -> dt.date:
        start = dt.date(year, month, day)
        return start + dt.timedelta((weekday - start.weekday()) % 7)

    def observed(month: int, day: int) -> dt.date:
        date = dt.date(year, month, day)
        return date + dt.timedelta({SATURDAY: -1, SUNDAY: 1}.get(date.weekday(), 0))

    # New Year's Day on a Saturday is not made up for in the old year.
    yield max(observed(1, 1), dt.date(year, 1, 1))
    if year >= 1998:
        yield first(MONDAY, 1, 15)  # Martin Luther King Day
    yield first(MONDAY, 2, 15)  # Washington's Birthday
    yield _easter(year) - dt.timedelta(2)
    yield first(MONDAY, 5, 25)  # Memorial Day
    if year >= 2022:
        yield observed(6, 19)
    yield observed(7, 4)
    yield first(MONDAY, 9, 1)  # Labor Day
    yield first(THURSDAY, 11, 22)  # Thanksgiving
    yield observed(12, 25)


def _easter(year: int) -> dt.date:
    """The Sunday after the church's first full moon of spring, from 1900 to 2099."""
    days = (19 * (year % 19) + 24) % 30
    moon = dt.date(year, 3, 21) + dt.timedelta(days - (days >= 28))
    return moon + dt.timedelta((SUNDAY - moon.weekday() - 1) % 7 + 1)
