"""What every reader works with: the state of one sheet, and a chunk of its rows."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jtdvol.config.ingest import FileOverride, IngestSettings
from jtdvol.data.canonical.collector import Collector
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import Ints, Rows, Table
from jtdvol.data.cells import dates, numbers
from jtdvol.data.cells.column import BadCell, Column, clean, is_missing
from jtdvol.data.cells.labels import key, stated_divisor
from jtdvol.data.cells.units import Gauge, Scale
from jtdvol.data.overrides import Unreadable, for_file
from jtdvol.data.readers.names import Names
from jtdvol.data.sources.sheet import Sheet
from jtdvol.models.arrays import Array

T = TypeVar("T")
HEADER_ROWS = 60
# Stands in for dates that cannot be read, so that the other columns can still be checked.
ANY_DATE = dates.number(dt.date(2000, 1, 3))


@dataclass(frozen=True)
class Job:
    """What all the sheets of a folder share."""

    settings: IngestSettings
    names: Names
    ledger: Ledger
    collector: Collector

    def wants(self, name: str) -> bool:
        """Whether a vendor's name for a stock is among the selected tickers."""
        selected = self.collector.selection.tickers
        return selected is None or self.names.identifiers.get(name, name) in selected


class Reading:
    """One sheet as it is read, with the decisions that must hold from its first row to its last."""

    def __init__(self, job: Job, sheet: Sheet, override: FileOverride) -> None:
        self.job, self.sheet, self.override = job, sheet, override
        cleaned = {cell: clean(cell) for cell in set(chain.from_iterable(sheet.head))}
        self.head = [[cleaned[cell] for cell in row] for row in sheet.head]
        self.ticker, self.date = override.ticker, override.date
        """What the config, or a title, gives a table that has no column for it."""
        self.expected: dict[str, str | dt.date] = {}
        """For columns that might contradict those, the one value that each may hold."""
        self.absent: dict[str, Unreadable] = {}
        """The fault of having no ticker or no date at all."""
        self.faults: list[Unreadable] = []
        """Faults after which the other columns can still be checked. Any voids the sheet."""
        self.number = len(job.ledger.sheets)
        job.ledger.sheets.append(sheet.name)
        self.layout = ""
        self.first = 0
        """The index of the first row of data."""
        self.width: int | None = None
        self.rows = 0
        self._gauges: dict[str, Gauge] = {}
        self._dates: dict[int, dates.DateReader] = {}

    def fail(self, cause: str, place: str = "", **fix: Any) -> Unreadable:
        name = self.sheet.name
        patch = for_file(name, **fix) if fix else None
        return Unreadable(f"{name}, {place}" if place else name, cause, patch)

    def attempt(self, read: Callable[[], T], otherwise: T) -> T:
        """What `read` gives. If it raises, the fault is kept, to be reported with the others."""
        try:
            return read()
        except Unreadable as fault:
            self.faults.append(fault)
            return otherwise

    def start(self, layout: str, first: int, width: int | None = None) -> None:
        self.layout, self.first, self.width = layout, first, width

    @cached_property
    def renamed(self) -> list[list[str]]:
        """`head`, with the names that the config gives its columns."""
        names = {key(own) or own: name for own, name in self.override.columns.items()}
        if not names:
            return self.head
        return [[names.get(key(cell) or cell, cell) for cell in row] for row in self.head]

    @cached_property
    def decimal_mark(self) -> str | None:
        if self.override.decimal_mark:
            return self.override.decimal_mark
        cells = {cell for row in self.head[self.first :] for cell in row}
        marks = numbers.marks_shown(cell for cell in cells if not dates.YEAR_FIRST.fullmatch(cell))
        if len(marks) == 1:
            return marks.pop()
        # Where commas part the cells, or cells are typed, a point is a decimal point.
        return "point" if not marks and self.sheet.separator in (",", "") else None

    def dates(self, index: int, column: Column, years_ahead: int | None = 1) -> NDArray[np.int32]:
        """Days since 1970. A date over `years_ahead` from today was misread or mistyped."""

        def whole_column() -> Iterator[Column]:
            for block in self.sheet.blocks(self.first, [index], self.width):
                yield replace(column, cells=block.columns[index], lines=block.lines)

        if index not in self._dates:
            order, epoch = self.override.date_order, self.override.date_epoch
            self._dates[index] = dates.DateReader(order, epoch, self.sheet.epoch, whole_column)
        days = self._dates[index].read(column)
        if years_ahead and days.max(initial=0) > dates.number(dt.date.today()) + 366 * years_ahead:
            texts, codes = column.distinct
            cause = f"is read as {dates.as_date(days.max())}, which lies far in the future"
            raise column.fault(texts[codes[days.argmax()]], BadCell(cause))
        return days

    def values(self, column: Column, optional: bool = False) -> tuple[Array, Array]:
        """Numbers, and the divisors of the units that cells state. NaN throughout after a fault.

        In an `optional` column any word, such as `unch`, is a missing value, and is counted.
        """
        blank = np.full(len(column.lines), np.nan), np.zeros(len(column.lines))
        try:
            return numbers.read(column, self.decimal_mark)
        except Unreadable:
            if optional:
                words = column.map(_is_word, np.bool_)
                self.job.ledger.blank("a word for a number", self.number, column.lines[words])
                column = column.without(words)
            return self.attempt(partial(numbers.read, column, self.decimal_mark), blank)

    def convert(self, label: str, scale: Scale, values: Array, divisors: Array) -> Array:
        """Decimals or dollars. Columns that share a `label` are judged together."""
        if label not in self._gauges:
            stated = getattr(self.override.units, scale.quantity)
            self._gauges[label] = Gauge(self.sheet.name, label, scale, stated)
        convert = partial(self._gauges[label].convert, values, divisors)
        return self.attempt(convert, np.full(len(values), np.nan))

    @property
    def has_converted(self) -> bool:
        return bool(self._gauges)

    def finish(self) -> dict[str, Any]:
        """Check the units against the whole sheet, and say how it was read unless `faults`."""
        read_as = {}
        for label, gauge in self._gauges.items():
            self.attempt(gauge.confirm, None)
            if gauge.unit not in (None, "dollars"):
                read_as[label] = gauge.unit
        if orders := sorted({reader.order for reader in self._dates.values() if reader.order}):
            read_as["dates"] = " and ".join(orders)
        if epochs := sorted({reader.epoch for reader in self._dates.values() if reader.epoch}):
            read_as["day counts"] = " and ".join(epochs)
        if self.decimal_mark == "comma":
            read_as["decimal mark"] = "comma"
        return {
            "name": self.sheet.name,
            "layout": self.layout,
            "rows": self.rows,
            "read_as": read_as,
        }


def _is_word(text: str) -> bool:
    return not (is_missing(text) or any(map(str.isdigit, text)))


@dataclass
class Chunk:
    """Rows of a table, with columns by their role in the layout."""

    reading: Reading
    columns: dict[str, Column]
    positions: dict[str, int]
    lines: NDArray[np.int64]
    names: dict[str, str]
    """Each column's name, which may state a unit as `Rate (%)` does."""
    tickers: Ints = field(init=False)
    quote_dates: Ints = field(init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def where(self, keep: NDArray[np.bool_]) -> "Chunk":
        if keep.all():
            return self
        indices = np.flatnonzero(keep)
        columns = {role: column.take(indices) for role, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[indices])

    def numbers(self, role: str, optional: bool = False) -> Array:
        """Counts or prices. Like the other accessors, NaN throughout with no such column."""
        if role not in self:
            return np.full(len(self), np.nan)
        values, divisors = self.reading.values(column := self.columns[role], optional)
        if divisors.any():
            texts, codes = column.distinct
            text = texts[codes[np.argmax(divisors)]]
            self.reading.faults.append(column.fault(text, BadCell("is not a bare number")))
        return values

    def marked(self, role: str, optional: bool = False) -> tuple[Array, Array]:
        """Values, and the divisors of the units that cells or the column's name state."""
        if role not in self:
            return np.full(len(self), np.nan), np.zeros(len(self))
        values, divisors = self.reading.values(self.columns[role], optional)
        return values, np.where(divisors == 0, stated_divisor(self.names[role]), divisors)

    def scaled(self, role: str, scale: Scale, missing: float = np.nan) -> Array:
        values, divisors = self.marked(role)
        if role not in self:
            return values
        values = np.where(values == missing, np.nan, values)
        return self.reading.convert(self.columns[role].label, scale, values, divisors)

    def dates(self, role: str) -> Array:
        """Days since 1970, of a column other than the quote date."""

        def read(column: Column) -> Array:
            days = self.reading.dates(self.positions[role], column, years_ahead=None)
            return np.where(days == dates.NO_DATE, np.nan, days)

        return self.parsed(role, read)

    def words(self, role: str, meanings: dict[str, float], what: str) -> Array:
        return self.parsed(role, lambda column: column.words(meanings, what))

    def parsed(self, role: str, read: Callable[[Column], Array]) -> Array:
        blank = np.full(len(self), np.nan)
        if role not in self:
            return blank
        return self.reading.attempt(partial(read, self.columns[role]), blank)

    def rows(self, table: Table, **values: Any) -> Rows:
        """One canonical row for each row of the chunk."""
        rows = table.blank(len(self))
        keys = {"ticker": self.tickers, "date": self.quote_dates, "line": self.lines}
        for name, value in (keys | {"sheet": self.reading.number} | values).items():
            rows[name] = value
        return rows

    def mark(self, rows: Rows, mask: NDArray[np.bool_], reason: str) -> None:
        self.reading.job.ledger.mark(rows, mask, reason)

    def add(self, table: Table, rows: Rows) -> None:
        self.reading.job.collector.add(table, rows)
