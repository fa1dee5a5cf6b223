"""The config's `periods`: named spans of dates, in the order that the user wrote them."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

# Snakemake's --config hands over every value inside braces as text.
NULLS = (None, "", "~", "null", "Null", "NULL", "None")
EXAMPLE = "{before: [2004-10-01, 2005-09-30], after: [2005-10-01, null]}"


class NamedPeriod(NamedTuple):
    name: str
    """The user's own text, so it must never become part of a path."""
    start: dt.date | None
    end: dt.date | None
    """Both ends are included, and None leaves an end open."""


def parse_periods(value: Any) -> tuple[NamedPeriod, ...]:
    """Read `{name: [start, end]}`.

    The result is a tuple, since a mapping's hash would ignore the order, which the tables follow.
    """
    if value in NULLS:
        return ()
    if isinstance(value, tuple) and all(isinstance(period, NamedPeriod) for period in value):
        value = {name: ends for name, *ends in value}
    if not isinstance(value, Mapping):
        raise ValueError(f"give each period a name and two dates, as in {EXAMPLE}")
    periods = tuple(_period(_name(key), ends) for key, ends in value.items())
    for name, uses in Counter(period.name for period in periods).items():
        if uses > 1:
            raise ValueError(f"two periods are named {name!r}")
    return periods


def _name(key: Any) -> str:
    if key is None or isinstance(key, bool):
        raise ValueError(f"put each period's name in quotes; one was read as {key!r}")
    if not (name := " ".join(str(key).split())) or not name.isprintable():
        raise ValueError(f"a period needs a name that can be printed, which {key!r} is not")
    return name


def _period(name: str, ends: Any) -> NamedPeriod:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError(f"give {name!r} as [start, end], with null for an open end")
    start, end = (_date(name, value) for value in ends)
    if start and end and start > end:
        raise ValueError(f"{name!r} ends on {end}, before it starts on {start}")
    return NamedPeriod(name, start, end)


def _date(name: str, value: Any) -> dt.date | None:
    if value in NULLS:
        return None
    try:
        return dt.datetime.strptime(str(value), "%Y-%m-%d").date()
    except ValueError:
        raise ValueError(
            f"{name!r} has {value}, which is not a date; write the date as 2004-10-01"
        ) from None
