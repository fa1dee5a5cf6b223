"""A Bloomberg sheet's values as one long table, and as a row for each security and date."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from jtdvol.data.canonical.collector import NOT_SELECTED
from jtdvol.data.canonical.rows import Ints, Rows, starts_of
from jtdvol.data.cells.column import Column, is_missing
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import identity, securities
from jtdvol.data.readers.bloomberg_fields import YIELD_ROLES, role
from jtdvol.data.readers.reading import ANY_DATE, Chunk, Reading
from jtdvol.data.readers.securities import Cds, Option, Rate, Security, Stock
from jtdvol.models.arrays import Array, Mask

CELL = np.dtype(
    [(name, np.int64) for name in ("security", "field", "date", "line")]
    + [(name, np.float64) for name in ("value", "divisor")]
)
QUOTES = ("last", "mid", "bid", "ask")
USED: dict[type, tuple[str, ...]] = {
    Stock: ("last", "grid", *YIELD_ROLES),
    Option: (*QUOTES, "volume", "open_interest", "mid_vol", "last_vol", "any_vol", "underlying"),
    Cds: (*QUOTES, "recovery"),
    Rate: ("last", "mid"),
}
TABLES: dict[type, str] = {Stock: "closes", Option: "options", Cds: "cds"}
# Fields in which a word in place of a number costs only its cell.
OPTIONAL = ("grid", "mid_vol", "last_vol", "any_vol", "volume", "open_interest")


class Labels(NamedTuple):
    texts: list[str]
    codes: Ints | int = 0


class Cells:
    """Every value that the study can use. Securities and fields are indices into the lists."""

    def __init__(self, reading: Reading, chunks: Iterable[Chunk]) -> None:
        self._reading = reading
        self._names: dict[str, int] = {}
        self._fields: dict[str, int] = {}
        self.securities: list[Security | None] = []
        self.unused: dict[str, None] = {}
        self.filled: dict[str, bool] = {}
        """Whether each security above a column has any value."""
        parts, size, limit = [np.empty(0, CELL)], 0, reading.job.settings.max_sheet_mb
        for part in (part for chunk in chunks for part in self._parts(chunk)):
            parts.append(part)
            size += parts[-1].nbytes
            if size > limit * 1e6:
                cause = f"takes over {limit:g} MB of memory; split it, or raise the limit"
                raise Unreadable(reading.sheet.name, cause, {"max_sheet_mb": 4 * limit})
        self.all: Rows = np.concatenate(parts)
        self.names, self.fields = list(self._names), list(self._fields)

    def of(self, kind: type, *roles: str) -> Rows:
        right = np.array([isinstance(security, kind) for security in self.securities], np.bool_)
        wanted = np.array([role(field) in roles for field in self.fields], np.bool_)
        return self.all.compress(right[self.all["security"]] & wanted[self.all["field"]])

    def pivot(self, kind: type, *roles: str) -> "Pivot":
        cells = self.of(kind, *roles)
        known = [
            roles.index(r) if (r := role(field) or "") in roles else 0 for field in self.fields
        ]
        column = np.array(known, np.int64)[cells["field"]]
        order = np.lexsort([cells["line"], column, cells["date"], cells["security"]])
        cells, column = cells.take(order), column[order]
        # A value given twice opens a second row, so that merging can compare the two.
        starts = starts_of(cells["security"], cells["date"], column)
        repeat = np.arange(len(cells)) - np.repeat(starts, np.diff(starts, append=len(cells)))
        order = np.lexsort([repeat, cells["date"], cells["security"]])
        cells, column = cells.take(order), column[order]
        starts = starts_of(cells["security"], cells["date"], repeat[order])
        row = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(cells)))
        values = np.full((len(roles), len(starts)), np.nan)
        divisors = np.zeros_like(values)
        values[column, row], divisors[column, row] = cells["value"], cells["divisor"]
        return Pivot(cells.take(starts), roles, values, divisors)

    def _parts(self, chunk: Chunk) -> Iterator[Rows]:
        """The cells of each of a chunk's columns of values."""
        reading, keys = self._reading, chunk.reading.layout.roles
        series = [(Labels([name]), own) for name, own in chunk.columns.items() if name not in keys]
        if "value" in chunk and "field" not in chunk:
            raise reading.fail("has a map with the role `value` but no `field`")
        if "value" in chunk:
            series = [(Labels(*chunk.columns["field"].distinct), chunk.columns["value"])]
        series = [pair for pair in series if not all(map(is_missing, pair[1].distinct[0]))]
        if series and not ("security" in chunk or "ticker" in chunk or reading.faults):
            cause = "has values but no security or field of its own above them"
            raise reading.fail(cause, f"column {series[0][1].label}")
        labels = self._securities(chunk)
        if "security" in chunk and "security" not in chunk.positions:
            self.filled[labels.texts[0]] = self.filled.get(labels.texts[0]) or bool(series)
        names = self._number(self._names, labels, len(chunk))
        contracts = reading.job.settings.bloomberg_cds
        new = list(self._names)[len(self.securities) :]
        self.securities += (securities.parse(name, contracts) for name in new)
        # The dates of names that were not selected are not read.
        owners, owner = np.unique(names, return_inverse=True)
        wanted = [bool((one := self.securities[i]) and reading.job.wants(one)) for i in owners]
        rows = np.array(wanted)[owner] | ("ticker" in reading.map.absent)
        dates = np.full(len(chunk), ANY_DATE)
        if rows.any():
            read = partial(identity.quote_dates, chunk.where(rows))
            dates[rows] = reading.attempt(read, dates[rows])
        for fields, values in series:
            yield self._read(names, self._number(self._fields, fields, len(chunk)), dates, values)

    def _securities(self, chunk: Chunk) -> Labels:
        """In the role `ticker`, a single word is a stock."""
        if "security" in chunk:
            texts, codes = chunk.columns["security"].distinct
            return Labels([securities.split(text)[0] for text in texts], codes)
        if "ticker" not in chunk:
            return Labels([""])
        texts, codes = chunk.columns["ticker"].distinct
        contracts = self._reading.job.settings.bloomberg_cds
        whole = [not t or " " in t or securities.parse(t, contracts) for t in texts]
        return Labels([t if w else f"{t} Equity" for t, w in zip(texts, whole, strict=True)], codes)

    def _read(self, names: np.ndarray, fields: np.ndarray, dates: Ints, values: Column) -> Rows:
        pairs, pair = np.unique((names << 32) + fields, return_inverse=True)
        roles = [role(field) for field in self._fields]
        kinds = [type(self.securities[index]) for index in (pairs >> 32).tolist()]
        usable = [roles[f] in USED.get(k, ()) for k, f in zip(kinds, pairs % 2**32, strict=True)]
        used = np.array(usable, np.bool_)[pair]
        if not used.all():
            self._count_unused(values, np.flatnonzero(~used), names, fields)
        rows = self._selected(values, np.flatnonzero(used), names)
        column = values.take(rows)
        cells = np.empty(len(rows), CELL)
        optional = np.array([one in OPTIONAL for one in roles])[fields[rows]]
        for lenient in np.unique(optional).tolist():
            own = np.flatnonzero(optional == lenient)
            read = self._reading.values(column.take(own), lenient)
            cells["value"][own], cells["divisor"][own] = read
        cells["security"], cells["field"] = names[rows], fields[rows]
        cells["date"], cells["line"] = dates[rows], column.lines
        return cells.compress(~np.isnan(cells["value"]))

    def _selected(self, values: Column, rows: np.ndarray, names: np.ndarray) -> np.ndarray:
        """Those of `rows` that are of a selected name, or of none. The others are counted."""
        job = self._reading.job
        if job.collector.selection.tickers is None:
            return rows
        owners, owner = np.unique(names[rows], return_inverse=True)
        tables = np.full(len(owners), "", object)
        for place, security in enumerate(self.securities[index] for index in owners):
            if isinstance(security, Stock | Option | Cds) and not job.wants(security):
                tables[place] = TABLES[type(security)]
                job.collector.number(job.names.of(security))
        for table in sorted(set(tables) - {""}):
            cells = values.take(rows[(tables == table)[owner]])
            lines = cells.lines[~cells.map(is_missing, np.bool_)]
            job.ledger.skip(table, NOT_SELECTED, self._reading.number, lines)
        return rows[(tables == "")[owner]]

    def _count_unused(
        self, values: Column, rows: np.ndarray, names: np.ndarray, fields: np.ndarray
    ) -> None:
        rows = rows[~values.take(rows).map(is_missing, np.bool_)]
        reason = "a security or field that the study does not use"
        ledger = self._reading.job.ledger
        ledger.skip("bloomberg", reason, self._reading.number, values.lines[rows])
        all_names, all_fields = list(self._names), list(self._fields)
        for name, field in np.unique(np.stack([names[rows], fields[rows]], axis=1), axis=0):
            self.unused[all_fields[field] if self.securities[name] else all_names[name] or "?"] = (
                None
            )

    @staticmethod
    def _number(known: dict[str, int], labels: Labels, size: int) -> np.ndarray:
        indices = np.array([known.setdefault(text.upper(), len(known)) for text in labels.texts])
        return np.broadcast_to(indices[labels.codes], size)


@dataclass(frozen=True)
class Pivot:
    keys: Rows
    """A cell from each row, in order of security and date."""
    roles: tuple[str, ...]
    values: Array
    divisors: Array

    def where(self, keep: Mask) -> "Pivot":
        return Pivot(self.keys[keep], self.roles, self.values[:, keep], self.divisors[:, keep])

    def first(self, *roles: str) -> tuple[Array, Array]:
        """In each row, the value and the divisor of the first of `roles` that it has."""
        columns = [self.roles.index(name) for name in roles]
        best = np.array(columns)[np.argmax(~np.isnan(self.values[columns]), axis=0)]
        rows = np.arange(len(self.keys))
        return self.values[best, rows], self.divisors[best, rows]
