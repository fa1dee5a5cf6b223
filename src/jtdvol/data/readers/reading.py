"""What every reader works with: the state of one sheet, and a chunk of its rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jtdvol.config.ingest import FileOverride, IngestSettings
from jtdvol.data.canonical.collector import Collector
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import Ints, Rows, Table
from jtdvol.data.cells import dates, numbers
from jtdvol.data.cells.column import BadCell, Column, clean, is_missing
from jtdvol.data.cells.units import Gauge, Scale
from jtdvol.data.overrides import Unreadable, for_file
from jtdvol.data.readers.names import Names
from jtdvol.data.sources.sheet import Sheet
from jtdvol.models.arrays import Array

# What the override of a missing column shows in place of its value.
PLACEHOLDERS = {"ticker": "TICKER", "date": "YYYY-MM-DD"}


@dataclass(frozen=True)
class Job:
    """What all the sheets of a folder share."""

    settings: IngestSettings
    names: Names
    ledger: Ledger
    collector: Collector


class Reading:
    """One sheet as it is read, with the decisions that must hold from its first row to its last."""

    def __init__(self, job: Job, sheet: Sheet, override: FileOverride) -> None:
        self.job, self.sheet, self.override = job, sheet, override
        self.head = [[clean(cell) for cell in row] for row in sheet.head]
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

    def require(self, **present: bool) -> None:
        """Refuse a sheet that has no ticker or date, unless the config gives them."""
        for name, there in present.items():
            if there and getattr(self.override, name):
                self.job.ledger.note(
                    f"{self.sheet.name} has its own {name}s, so its {name} override is not used."
                )
        absent = [k for k, there in present.items() if not (there or getattr(self.override, k))]
        if absent:
            lacks = " and no ".join("quote date" if k == "date" else k for k in absent)
            fix = {key: PLACEHOLDERS[key] for key in absent}
            raise self.fail(f"has the {self.layout} layout but no {lacks}", **fix)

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

    def dates(self, index: int, column: Column) -> NDArray[np.int32]:
        def whole_column() -> Iterator[Column]:
            for block in self.sheet.blocks(self.first, [index], self.width):
                yield replace(column, cells=block.columns[index], lines=block.lines)

        if index not in self._dates:
            self._dates[index] = dates.DateReader(self.override.date_order, whole_column)
        return self._dates[index].read(column)

    def numbers(self, column: Column) -> Array:
        """A column of counts or prices, in which no cell may be a percentage."""
        values, divisors = numbers.read(column, self.decimal_mark)
        if divisors.any():
            texts, codes = column.distinct
            raise column.fault(texts[codes[np.argmax(divisors)]], BadCell("is not a bare number"))
        return values

    def convert(self, label: str, scale: Scale, values: Array, divisors: Array) -> Array:
        """Decimals or dollars. Columns that share a `label` are judged together."""
        if label not in self._gauges:
            stated = getattr(self.override.units, scale.quantity)
            self._gauges[label] = Gauge(self.sheet.name, label, scale, stated)
        return self._gauges[label].convert(values, divisors)

    @property
    def has_converted(self) -> bool:
        return bool(self._gauges)

    def finish(self) -> dict[str, Any]:
        """Check the units against the whole sheet, and say how it was read."""
        read_as = {}
        for label, gauge in self._gauges.items():
            gauge.confirm()
            if gauge.unit not in (None, "dollars"):
                read_as[label] = gauge.unit
        if orders := sorted({reader.order for reader in self._dates.values() if reader.order}):
            read_as["dates"] = " and ".join(orders)
        if self.decimal_mark == "comma":
            read_as["decimal mark"] = "comma"
        return {
            "name": self.sheet.name,
            "layout": self.layout,
            "rows": self.rows,
            "read_as": read_as,
        }


@dataclass
class Chunk:
    """Rows of a table, with columns by their role in the layout."""

    reading: Reading
    columns: dict[str, Column]
    positions: dict[str, int]
    lines: NDArray[np.int64]
    units: dict[str, float] = field(default_factory=dict)
    """The divisor of each column whose name states a unit, as `Rate (%)` does."""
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

    def blank(self, role: str) -> NDArray[np.bool_]:
        return self.columns[role].map(is_missing, np.bool_)

    def numbers(self, role: str) -> Array:
        """Like the other accessors, NaN throughout if the table has no such column."""
        if role not in self:
            return np.full(len(self), np.nan)
        return self.reading.numbers(self.columns[role])

    def marked(self, role: str) -> tuple[Array, Array]:
        """Values, and the divisors of the units that cells or the column's name state."""
        if role not in self:
            return np.full(len(self), np.nan), np.zeros(len(self))
        values, divisors = numbers.read(self.columns[role], self.reading.decimal_mark)
        return values, np.where(divisors == 0, self.units.get(role, 0.0), divisors)

    def scaled(self, role: str, scale: Scale, missing: float = np.nan) -> Array:
        values, divisors = self.marked(role)
        if role not in self:
            return values
        values = np.where(values == missing, np.nan, values)
        return self.reading.convert(self.columns[role].label, scale, values, divisors)

    def dates(self, role: str) -> Array:
        if role not in self:
            return np.full(len(self), np.nan)
        days = self.reading.dates(self.positions[role], self.columns[role])
        return np.where(days == dates.NO_DATE, np.nan, days)

    def words(self, role: str, meanings: dict[str, float], what: str) -> Array:
        if role not in self:
            return np.full(len(self), np.nan)
        return self.columns[role].words(meanings, what)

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
