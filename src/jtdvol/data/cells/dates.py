"""Dates as days since 1970. Day and month are told apart by evidence or by the config."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from jtdvol.data import vocabulary
from jtdvol.data.cells.column import BadCell, Column, is_missing
from jtdvol.data.overrides import Choice

NO_DATE = -(2**30)
EPOCH = dt.date(1970, 1, 1)
# What each program counts days from, and the programs' names.
EPOCHS = {"excel": dt.date(1899, 12, 30), "sas": dt.date(1960, 1, 1), "unix": EPOCH}
PROGRAMS = {"sas": "SAS or Stata", "unix": "R or Unix"}
# 1980 to 2099. Counts from 1960 or 1970 stay below these until 2040.
EXCEL_SERIALS = range(29221, 73051)
SERIAL = re.compile(r"(\d{4,5})([.,]\d*)?")
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
CLOCK = r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|[ec][sd]?t|[-+]\d\d:?\d\d)?$"
TIME = re.compile(rf"(?:^|[t :]){CLOCK}")
# Seconds since 1970, or thousandths, millionths or billionths of them. A double is written with a
# small e, and a spreadsheet's 1.71E+12 has lost its hours.
STAMP = re.compile(r"\d{9,19}(\.\d*)?|\d(\.\d+)?e\+?\d\d?")
# A full hour from midnight in Greenwich to midnight in New York is how some write a bare date.
IN_UTC = re.compile(r"[-\d]{10}[T ](?!0[0-5][:0.]+[Z+])\d\d:[:\d.]+(Z|\+00:?00)")
STAMP_SECONDS = (631_152_000, 4_102_444_800)  # 1990 to 2100
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
NUMERIC = re.compile(r"(\d\d?)[-/._ ]+(\d\d?)[-/._ ]+(\d{4}|\d\d?)")
YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/._ ]+(?P<m>\d\d?|[a-z]{3,9})[-/._ ]+(?P<d>\d\d?)")
COMPACT = re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(\.0*)?")
DAY_MONTH = re.compile(r"(?P<d>\d\d?)[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)")
MONTH_DAY = re.compile(r"(?P<m>[a-z]{3,9})[-/. ]*(?P<d>\d\d?)[-/.,;' ]+(?P<y>\d{4}|\d\d)")


def number(date: dt.date) -> int:
    return (date - EPOCH).days


@lru_cache(maxsize=1 << 15)
def as_date(days: int) -> dt.date:
    return EPOCH + dt.timedelta(int(days))


def _bare(text: str) -> str:
    text = WEEKDAY.sub("", text.lower())
    return TIME.sub("", text).rstrip(",") if ":" in text else text


def _build(year: str, month: str, day: str) -> int | None:
    named = (i for i, name in enumerate(MONTHS, 1) if name.startswith(month))
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 60 else 1900)
    try:
        date = dt.date(full, int(month) if month.isdigit() else next(named, 0), int(day))
    except ValueError:
        return None
    return number(date) if 1900 <= full < 2200 and len(year) > 1 else None


def parse(text: str, order: str | None) -> int | None:
    """The date, or None if `text` is not one. Only forms like 01/02/07 need the `order`."""
    text = _bare(text)
    for form in (YEAR_FIRST, COMPACT, DAY_MONTH, MONTH_DAY):
        if found := form.fullmatch(text):
            return _build(found["y"], found["m"], found["d"])
    if (found := NUMERIC.fullmatch(text)) and order:
        part = dict(zip(order, found.groups(), strict=True))
        return _build(part["y"], part["m"], part["d"])
    if (found := SERIAL.fullmatch(text)) and int(found[1]) in EXCEL_SERIALS:
        return number(EPOCHS["excel"]) + int(found[1])
    if re.fullmatch(r"\d\.\d+e\+?0?[47]", text):
        # 2.00701E+07 has lost its day, so all eight digits must be there.
        digits = text[0] + text[2 : text.index("e")]
        return parse(str(int(float(text))), None) if len(digits) > int(text[-1]) else None
    return None


def stamp(text: str) -> dt.datetime | None:
    """The time in New York of a count since 1970, or of a time in UTC. Midnight in Greenwich
    stands for a bare date."""
    counts = [float(text) / scale for scale in (1, 1e3, 1e6, 1e9)] if STAMP.fullmatch(text) else []
    if IN_UTC.fullmatch(text):
        with suppress(ValueError):
            counts = [dt.datetime.fromisoformat(text).timestamp()]
    for seconds in counts:
        if STAMP_SECONDS[0] <= seconds < STAMP_SECONDS[1]:
            zone = ZoneInfo("America/New_York") if seconds % 86_400 else dt.UTC
            return dt.datetime.fromtimestamp(seconds, zone)
    return None


def time_of_day(text: str) -> float:
    """The hours since midnight that a cell shows, or 0."""
    if moment := stamp(text):
        return moment.hour + moment.minute / 60 + moment.second / 3600
    if found := SERIAL.fullmatch(text):
        return 24 * float("0" + (found[2] or "").replace(",", "."))
    if not (found := TIME.search(text.lower())):
        return 0.0
    hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    return hour + int(found[2]) / 60 + float(found[3] or 0) / 3600


def readings(text: str) -> set[int]:
    """Each date that `text` may be."""
    if moment := stamp(text):
        return {number(moment.date())}
    return {days for order in ("dmy", "mdy") if (days := parse(text, order)) is not None}


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    return any(parse(text, order) is not None for order in ("dmy", "mdy"))


def is_written_date(text: str) -> bool:
    """A date that could not be a price or a count of days."""
    return not SERIAL.fullmatch(text) and is_date(text)


class DateReader:
    """Reads one column, chunk after chunk, in one order of day and month and from one epoch.

    `native` is the epoch of the program that wrote the file, if that is known. `elsewhere` gives
    the dates of the sheet's other columns, which may show the order where this one does not.
    """

    def __init__(
        self,
        order: str | None,
        epoch: str | None,
        native: str | None,
        whole_column: Callable[[], Iterable[Column]],
        elsewhere: Callable[[], Iterable[str]],
    ) -> None:
        self.order, self.epoch = order, epoch
        self._native, self._whole_column, self._elsewhere = native, whole_column, elsewhere
        self._authority = "date_order says" if order else "this column has"
        self._known: dict[str, int] = {}
        self._last: tuple[Column, NDArray[np.int32]] | None = None

    def read(self, column: Column) -> NDArray[np.int32]:
        if self._last and self._last[0] is column:
            return self._last[1]
        new = [text for text in column.distinct[0] if text not in self._known]
        if numeric := _numeric(new):
            _refuse_swapped(column, numeric)
            self.order = self.order or self._settle(column, numeric)
        if not self.epoch and (serials := _serials(new)):
            self.epoch = self._settle_epoch(column, serials)
        self._last = column, column.map(self._parse, np.int32)
        return self._last[1]

    def _parse(self, text: str) -> int:
        if text not in self._known:
            undated = is_missing(text) or TIME.fullmatch(text.lower())
            days = NO_DATE if undated else parse(text, self.order)
            if moment := stamp(text):
                days = number(moment.date())
            if self.epoch and (serial := SERIAL.fullmatch(text)):
                days = number(EPOCHS[self.epoch]) + int(serial[1])
                days = days if 1960 <= as_date(days).year < 2100 else None
            if days is None and self.order and is_written_date(text):
                cause = f"is not a date with the {ORDERS[self.order]}, as {self._authority}"
                raise BadCell(cause)
            if days is None and re.match(vocabulary.SUMMARY, text, re.IGNORECASE):
                raise BadCell("is not a date; skip such rows", rows={"skip": [vocabulary.SUMMARY]})
            if days is None:
                raise BadCell("is not a date; if its row is no data, a map's `rows` can skip it")
            self._known[text] = days
        return self._known[text]

    def _settle_epoch(self, column: Column, serials: dict[str, int]) -> str:
        later = (_serials(part.distinct[0]) for part in self._whole_column())
        for counts in chain([serials], later):
            if any(count in EXCEL_SERIALS for count in counts.values()):
                return "excel"
        if self._native:
            return self._native
        text, count = next(iter(serials.items()))
        choice = Choice(
            (epoch, f"{EPOCHS[epoch] + dt.timedelta(count)} as in {programs}")
            for epoch, programs in PROGRAMS.items()
        )
        cause = "may count days from 1960 or from 1970; say which"
        raise column.fault(text, BadCell(cause, date_epoch=choice))

    def _settle(self, column: Column, texts: list[str]) -> str:
        orders = _possible(texts)
        if len(orders) > 1:
            texts = [t for part in self._whole_column() for t in _numeric(part.distinct[0])]
            orders = _possible(texts)
        if len(orders) == 1:
            return orders[0]
        seen = _numeric(column.distinct[0])
        differing = [t for t in seen if len({parse(t, order) for order in orders}) > 1]
        if len({tuple(parse(text, order) for text in texts) for order in orders}) == 1:
            return orders[0]
        alike = [text for text in _numeric(self._elsewhere()) if _shape(text) == _shape(seen[0])]
        shown = [o for o in orders if alike and all(parse(text, o) is not None for text in alike)]
        if len(shown) == 1:
            return shown[0]
        choices = " or the ".join(f"{ORDERS[order]} ({order})" for order in orders)
        choice = Choice({order: f"the {ORDERS[order]}" for order in orders})
        cause = BadCell(f"may have the {choices}; say which", date_order=choice)
        raise column.fault((differing or seen)[0], cause)


def _serials(texts: Iterable[str]) -> dict[str, int]:
    """The counts of days among `texts`. Four digits could be a year, and do not show one."""
    found = filter(None, map(SERIAL.fullmatch, texts))
    return {one[0]: int(one[1]) for one in found if 10_000 <= int(one[1]) < EXCEL_SERIALS.stop}


def is_numeric(text: str) -> bool:
    """Whether a date is written like 01/02/07, and so needs an order."""
    return bool(NUMERIC.fullmatch(_bare(text)))


def _numeric(texts: Iterable[str]) -> list[str]:
    return list(filter(is_numeric, texts))


def _shape(text: str) -> str:
    """The separators of a date, and whether its year is in full. One program writes one shape."""
    return re.sub(r"\d\d?", "9", _bare(text))


def _possible(texts: list[str]) -> list[str]:
    """The orders that read the most texts. The rest are then refused one by one."""
    read = {
        order: [days for text in set(texts) if (days := parse(text, order)) is not None]
        for order in ORDERS
    }
    most = max(len(read["dmy"]), len(read["mdy"]))
    orders = [order for order in ("dmy", "mdy") if len(read[order]) == most]
    if not most:
        return ["dmy"]
    # 14/08/29 ends in its year, unless the column is tighter in time when it starts with it.
    spans = {order: np.ptp(days) for order, days in read.items() if len(days) >= most}
    if "ymd" in spans and spans["ymd"] < min(spans[order] for order in orders):
        orders.append("ymd")
    return orders


def _refuse_swapped(column: Column, numeric: list[str]) -> None:
    """Excel in the wrong locale converts 03/01/07 the wrong way round, and leaves 13/01/07 text."""
    others = [days for text in column.distinct[0] if (days := parse(text, None)) is not None]
    converted = [date for date in map(as_date, others) if date.day != date.month]
    leftovers = all(None in (parse(text, "dmy"), parse(text, "mdy")) for text in numeric)
    if converted and leftovers and all(date.day <= 12 for date in converted):
        cause = (
            "is text among dates that all fall on the 1st to the 12th, so a spreadsheet has "
            "probably swapped their days and months; export the file again"
        )
        raise column.fault(numeric[0], BadCell(cause))
