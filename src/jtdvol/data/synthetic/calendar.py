"""Trading days and listed expiries of the paper's period."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

START, END = dt.date(2004, 10, 1), dt.date(2007, 9, 30)
# Weekdays on which the New York Stock Exchange was closed.
HOLIDAYS = """
    2004-11-25 2004-12-24 2005-01-17 2005-02-21 2005-03-25 2005-05-30 2005-07-04 2005-09-05
    2005-11-24 2005-12-26 2006-01-02 2006-01-16 2006-02-20 2006-04-14 2006-05-29 2006-07-04
    2006-09-04 2006-11-23 2006-12-25 2007-01-01 2007-01-02 2007-01-15 2007-02-19 2007-04-06
    2007-05-28 2007-07-04 2007-09-03
"""


def trading_days() -> NDArray[np.datetime64]:
    days = np.arange(np.datetime64(START), np.datetime64(END) + 1)
    return days[np.is_busday(days, holidays=HOLIDAYS.split())]


def last_trading_days(date: np.datetime64) -> NDArray[np.datetime64]:
    """Third Fridays: two near months, two of the March cycle, and two later Januaries."""
    months = date.astype("datetime64[M]") + np.arange(40)
    fridays = np.busday_offset(months.astype("datetime64[D]"), 2, "forward", weekmask="Fri")
    fridays, number = fridays[fridays > date], months[fridays > date].astype(int) % 12
    cycle = 2 + np.flatnonzero(number[2:] % 3 == 2)[:2]
    januaries = cycle[-1] + np.flatnonzero(number[cycle[-1] :] == 0)[:2]
    return fridays[[0, 1, *cycle, *januaries]]
