"""A Bloomberg sheet's values as one long table, and as a row for each security and date."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from jtdvol.data.canonical.collector import NOT_SELECTED
from jtdvol.data.canonical.rows import Ints, Rows, groups, over_runs, starts_of
from jtdvol.data.cells.column import Column, is_missing
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import identity, securities
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.reading import ANY_DATE, Reading
from jtdvol.data.readers.securities import Cds, Option, Rate, Security, Stock, field_role
from jtdvol.data.vendors import roles_of
from jtdvol.models.arrays import Array

CELL = np.dtype(
    [(name, np.int64) for name in ("security", "field", "date", "line", "currency")]
    + [(name, np.float64) for name in ("value", "divisor")]
)
QUOTES = ("last", "mid", "bid", "ask")
YIELDS = ("indicated_yield", "trailing_yield", "any_yield")
USED: dict[type, tuple[str, ...]] = {
    Stock: ("last", "grid", *YIELDS),
    Option: (*QUOTES, "volume", "open_interest", "mid_vol", "last_vol", "any_vol", "underlying"),
    Cds: (*QUOTES, "recovery"),
    Rate: ("last", "mid"),
}
TABLES: dict[type, str] = {Stock: "closes", Option: "options", Cds: "cds"}
# Fields in which a word in place of a number costs only its cell.
OPTIONAL = ("grid", "mid_vol", "last_vol", "any_vol", "volume", "open_interest")
UNUSED = "bloomberg", "a security or field that the study does not use"


class Cells:
    """Every value that the study can use. Securities and fields are indices into the lists."""

    def __init__(self, reading: Reading, chunks: Iterable[Chunk]) -> None:
        self._reading, self._job = reading, reading.job
        self.names: dict[str, int] = {}
        self.fields: dict[str, int] = {}
        self.securities: list[Security | None] = []
        self.unused: dict[str, None] = {}
        self.filled: dict[str, bool] = {}
        """Whether each security above a column has any value."""
        parts, size, limit = [np.empty(0, CELL)], 0, reading.job.settings.max_sheet_mb
        for part in (part for chunk in chunks for part in self._parts(chunk)):
            parts.append(part)
            if (size := size + part.nbytes) > limit * 1e6:
                cause = f"takes over {limit:g} MB of memory; split it, or raise the limit"
                raise Unreadable(reading.sheet.name, cause, {"max_sheet_mb": 4 * limit})
        self.all: Rows = np.concatenate(parts)

    def of(self, kind: type, *roles: str) -> Rows:
        right = np.array([isinstance(security, kind) for security in self.securities], np.bool_)
        wanted = np.array([field_role(field) in roles for field in self.fields], np.bool_)
        return self.all.compress(right[self.all["security"]] & wanted[self.all["field"]])

    def pivot(self, kind: type) -> "Pivot":
        roles = USED[kind]
        cells = self.of(kind, *roles)
        known = [roles.index(r) if (r := field_role(f)) in roles else 0 for f in self.fields]
        cells["field"] = np.array(known, np.int64)[cells["field"]]
        cells = cells.take(
            np.lexsort([cells[key] for key in ("line", "field", "date", "security")])
        )
        # A value given twice opens a second row, so that merging can compare the two.
        starts, place = (
            starts_of(cells["security"], cells["date"], cells["field"]),
            np.arange(len(cells)),
        )
        repeat = place - over_runs(np.minimum, place, starts)
        order = np.lexsort([repeat, cells["date"], cells["security"]])
        cells = cells.take(order)
        starts = starts_of(cells["security"], cells["date"], repeat[order])
        at = cells["field"], starts.searchsorted(place, "right") - 1
        values = np.full((len(roles), len(starts)), np.nan)
        divisors = np.zeros_like(values)
        values[at], divisors[at] = cells["value"], cells["divisor"]
        return Pivot(cells.take(starts), roles, values, divisors)

    def _parts(self, chunk: Chunk) -> Iterator[Rows]:
        """The cells of each of a chunk's fields."""
        reading = self._reading
        series = [one for one in _series(chunk) if not all(map(is_missing, one[2].distinct[0]))]
        if series and not ("security" in chunk or "ticker" in chunk or reading.faults):
            cause = "has values but no security or field of its own above them"
            raise reading.fail(cause, f"column {series[0][2].label}")
        names, name = self._names(chunk)
        if "security" in chunk and "security" not in chunk.positions:
            self.filled[names[0]] = self.filled.get(names[0]) or bool(series)
        numbers = np.array([self._number(text.upper()) for text in names])
        # The dates of names that were not selected are not read.
        wanted = [bool((one := self.securities[n]) and self._job.wants(one)) for n in numbers]
        dates = np.full(len(chunk), ANY_DATE)
        if (rows := np.array(wanted)[name] | ("ticker" in reading.map.absent)).any():
            read = partial(identity.quote_dates, chunk.where(rows))
            dates[rows] = reading.attempt(read, dates[rows])
        currencies = chunk.currencies()
        for field, own, values in series:
            used = self._used(field, names, name[own], values)
            cells, column = np.empty(len(used), CELL), values.take(used)
            cells["value"], cells["divisor"] = reading.values(column, field_role(field) in OPTIONAL)
            cells["security"], cells["date"] = numbers[name[own[used]]], dates[own[used]]
            cells["field"] = self.fields.setdefault(field, len(self.fields))
            cells["line"], cells["currency"] = column.lines, currencies[own[used]]
            yield cells.compress(~np.isnan(cells["value"]))

    def _names(self, chunk: Chunk) -> tuple[list[str], Ints]:
        """The securities, and each row's. In the role `ticker`, a single word is a stock."""
        texts, codes = chunk.texts("security" if "security" in chunk else "ticker")
        if "security" in chunk:
            return [securities.split(text)[0] for text in texts], codes
        contracts = self._job.settings.bloomberg_cds
        whole = [not t or " " in t or securities.parse(t, contracts) for t in texts]
        return [t if w else f"{t} Equity" for t, w in zip(texts, whole, strict=True)], codes

    def _number(self, name: str) -> int:
        if name not in self.names:
            self.names[name] = len(self.names)
            self.securities.append(securities.parse(name, self._job.settings.bloomberg_cds))
        return self.names[name]

    def _used(self, field: str, names: list[str], name: Ints, values: Column) -> np.ndarray:
        """The places of those of a field's values that are read. The others are counted."""
        used = [np.empty(0, np.int64)]
        for own in groups(name):
            security = self.securities[self.names[text := names[name[own[0]]].upper()]]
            if field_role(field) not in USED.get(type(security), ()):
                table, reason = UNUSED
            elif isinstance(security, Stock | Option | Cds) and not self._job.wants(security):
                self._job.collector.number(self._job.names.of(security))
                table, reason = TABLES[type(security)], NOT_SELECTED
            else:
                used.append(own)
                continue
            lines = values.lines[own[~values.missing[own]]]
            self._job.ledger.skip(table, reason, self._reading.number, lines)
            if len(lines) and (table, reason) == UNUSED:
                self.unused[field if security else text or "?"] = None
        return np.sort(np.concatenate(used))


def _series(chunk: Chunk) -> list[tuple[str, np.ndarray, Column]]:
    """Each field, with the chunk's rows that it has, and their values."""
    if "value" not in chunk:
        rows, keys = np.arange(len(chunk)), roles_of(chunk.reading.map.layout)
        return [(role, rows, own) for role, own in chunk.columns.items() if role not in keys]
    if "field" not in chunk:
        raise chunk.reading.fail("has a map with the role `value` but no `field`")
    (fields, field), values = chunk.texts("field"), chunk.columns["value"]
    return [(fields[field[own[0]]].upper(), own, values.take(own)) for own in groups(field)]


@dataclass(frozen=True)
class Pivot:
    keys: Rows
    """A cell from each row, in order of security and date."""
    roles: tuple[str, ...]
    values: Array
    divisors: Array

    def first(self, *roles: str) -> tuple[Array, Array]:
        """In each row, the value and the divisor of the first of `roles` that it has."""
        columns = [self.roles.index(name) for name in roles]
        best = np.array(columns)[np.argmax(~np.isnan(self.values[columns]), axis=0)]
        rows = np.arange(len(self.keys))
        return self.values[best, rows], self.divisors[best, rows]
