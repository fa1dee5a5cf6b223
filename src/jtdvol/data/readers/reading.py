"""The state of one sheet as it is read."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jtdvol.config.ingest import FileOverride, IngestSettings, Source
from jtdvol.data.canonical.collector import Collector, bare
from jtdvol.data.canonical.ledger import CELLS, Ledger
from jtdvol.data.cells import dates, numbers
from jtdvol.data.cells.column import Column, cleaned, is_missing
from jtdvol.data.cells.labels import index_of, key
from jtdvol.data.cells.units import Gauge, Scale
from jtdvol.data.overrides import Unreadable, flow, for_file
from jtdvol.data.readers.map import Map, compiled, extract
from jtdvol.data.readers.names import Names
from jtdvol.data.readers.securities import Rate, Security
from jtdvol.data.sources.sheet import Extent, Sheet, line_of
from jtdvol.data.vendors import LAYOUTS, Layout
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

    def wants(self, security: Security) -> bool:
        """Whether a security is a rate, or belongs to a selected name."""
        selected = self.collector.selection.tickers
        if selected is None or isinstance(security, Rate):
            return True
        return bare(self.names.of(security)) in selected


class Reading:
    """One sheet as it is read, with the decisions that must hold from its first row to its last."""

    def __init__(self, job: Job, sheet: Sheet, override: FileOverride) -> None:
        self.job, self.sheet, self.override = job, sheet, override
        self.head = list(map(cleaned, sheet.head))
        self.map = Map("", [], None, 0, [], [])
        self.faults: list[Unreadable] = []
        """Faults after which the other columns can still be checked. Any voids the sheet."""
        self.number = len(job.ledger.sheets)
        job.ledger.sheets.append(sheet.name)
        self.rows = 0
        self.gauges: dict[str, Gauge] = {}
        self.stocks_of_roots: dict[str, str] = {}
        self._dates: dict[int | str, dates.DateReader] = {}

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.map.layout]

    @cached_property
    def extent(self) -> Extent:
        # The blocks of a history may end on different rows.
        ragged = self.map.layout == "bloomberg-history"
        return self.extent_of(self.map.first, None if ragged else len(self.map.labels))

    def extent_of(self, first: int, width: int | None) -> Extent:
        rows, stated = self.override.rows, (self.override.roles, *self.override.parts)
        parts = (*stated, *(part.sources for part in self.map.parts))
        titles = {source.title for part in parts for source in part.values() if source.title}
        skip = tuple(map(compiled, rows.skip))
        return Extent(first, width, rows.last, skip, tuple(map(compiled, sorted(titles))))

    def note(self, text: str) -> None:
        self.job.ledger.note(f"{self.sheet.name}: {text}.")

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

    def naming(self, index: int, role: str) -> dict[str, Any]:
        """The override that gives a column a role."""
        label = self.map.labels[index]
        if self.override.unused is None and self.map.header is not None and key(label):
            return {"columns": {label: role}}
        return {"roles": {role: index + 1}}

    def index(self, column: str | int, labels: list[str], names: list[str]) -> int:
        """The one column that the config means."""
        found = find(column, labels, names)
        if len(found) != 1:
            count = f"{len(found)} columns {column!r}; give the position" if found else ""
            raise self.fail(f"has {count or f'no column {column!r}'}")
        return found[0]

    def titles(self, first: int) -> str:
        """The lines above the row of index `first`."""
        return "\n".join(filter(None, map(line_of, self.head[:first])))

    def text(self, source: Source) -> str:
        """What a source other than a column gives the first row."""
        if source.title:
            return extract(source.title, self.titles(self.map.first))
        text = source.value or (extract(source.name, self.sheet.name) if source.name else "")
        if found := re.fullmatch(r"(\D+)(\d+)", source.cell or ""):
            row, index = self.renamed[int(found[2]) - 1 :][:1], index_of(found[1])
            text = "".join(row[0][index : index + 1]) if row else ""
        if not text:
            raise self.fail(f"has nothing for the map's {flow(source.model_dump())}")
        return text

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
        cells = set(chain.from_iterable(self.head[self.map.first :]))
        if self.sheet.separator in (",", "") and not re.search(r",|\.\d+\.", "\n".join(cells)):
            return "point"
        marks = numbers.marks_shown(cell for cell in cells if not dates.YEAR_FIRST.fullmatch(cell))
        if len(marks) == 1:
            return marks.pop()
        # Where commas part the cells, or cells are typed, a point is a decimal point.
        return "point" if not marks and self.sheet.separator in (",", "") else None

    def dates(self, place: int | str, column: Column, years_ahead: int | None) -> NDArray[np.int32]:
        """Days since 1970, of the column at an index or of a role that has none.

        A date over `years_ahead` from today was misread or mistyped.
        """

        def whole(indices: list[int]) -> Iterator[Column]:
            for block in self.sheet.blocks(self.extent, indices) if indices else ():
                yield from (replace(column, cells=block.columns[i]) for i in indices)

        def elsewhere() -> list[str]:
            rows = self.head[self.map.first :]
            dated = {i for row in rows for i, cell in enumerate(row) if dates.is_numeric(cell)}
            return [text for other in whole(sorted(dated - {place})) for text in other.distinct[0]]

        if place not in self._dates:
            order, epoch = self.override.date_order, self.override.date_epoch
            own = partial(whole, [place]) if isinstance(place, int) else lambda: [column]
            self._dates[place] = dates.DateReader(order, epoch, self.sheet.epoch, own, elsewhere)
        days = self._dates[place].read(column)
        if years_ahead and days.max(initial=0) > dates.number(dt.date.today()) + 366 * years_ahead:
            cause = f"is read as {dates.as_date(days.max())}, which lies far in the future"
            raise column.refuse(days == days.max(), cause)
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
                self.job.ledger.count(
                    CELLS, "a word for a number", self.number, column.lines[words]
                )
                column = column.recoded(np.where(words, -1, column.distinct[1]))
            return self.attempt(partial(numbers.read, column, self.decimal_mark), blank)

    def scale(self, quantity: str) -> Scale:
        return Scale(quantity, self.layout.units[quantity])

    def convert(self, label: str, scale: Scale, values: Array, divisors: Array) -> Array:
        """Decimals or dollars. Columns that share a `label` are judged together."""
        if label not in self.gauges:
            stated = getattr(self.override.units, scale.quantity)
            self.gauges[label] = Gauge(self.sheet.name, label, scale, stated)
        convert = partial(self.gauges[label].convert, values, divisors)
        return self.attempt(convert, np.full(len(values), np.nan))

    def spelling(self) -> dict[str, list[str]]:
        """How the dates and numbers turned out to be written, by the config's names for it."""
        readers = self._dates.values()
        return {
            "date_order": sorted({reader.order for reader in readers if reader.order}),
            "date_epoch": sorted({reader.epoch for reader in readers if reader.epoch}),
            "decimal_mark": ["comma"] * (self.decimal_mark == "comma"),
        }

    def finish(self) -> dict[str, Any]:
        """Check the units against the whole sheet, and say how it was read unless `faults`."""
        read_as = {}
        for label, gauge in self.gauges.items():
            self.attempt(gauge.confirm, None)
            if gauge.unit not in (None, "dollars"):
                read_as[label] = gauge.unit
        spelled = zip(
            ("dates", "day counts", "decimal mark"), self.spelling().values(), strict=True
        )
        read_as |= {what: " and ".join(ways) for what, ways in spelled if ways}
        name, layout = self.sheet.name, self.map.layout
        return {"name": name, "layout": layout, "rows": self.rows, "read_as": read_as}


def find(column: str | int, labels: list[str], names: list[str]) -> list[int]:
    """The indices of the columns that have a position, or a name in the file or in the config."""
    if isinstance(column, int):
        return [column - 1] * (column <= len(labels))
    exact = [index for index, label in enumerate(labels) if label == column]
    pairs = enumerate(zip(labels, names, strict=True))
    found = exact or [index for index, pair in pairs if key(column) in map(key, pair)]
    # JSON turns a position into text where it is a key.
    return found or (find(int(column), labels, names) if re.fullmatch(r"[1-9]\d*", column) else [])


def _is_word(text: str) -> bool:
    return not (is_missing(text) or any(map(str.isdigit, text)))
