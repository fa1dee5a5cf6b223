"""Gathers rows from the readers and hands them back in order, in bounded memory.

Quotes are sorted in runs that spill to disk, and each batch of days takes its slice of every
run. Closes, rates, yields and dividends are small, and stay in memory.

Each file is read into a collector of its own, which the folder's collector then absorbs.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.ledger import READ, Ledger
from jtdvol.data.canonical.rows import CDS, FORWARDS, OPTIONS, Ints, RowKind, Rows
from jtdvol.data.canonical.runs import Run, append, gather
from jtdvol.data.canonical.validate import validate
from jtdvol.data.cells.dates import NO_DATE, number
from jtdvol.models.arrays import Mask

# Each batch of this size adds a row group to every shard, so fewer rows would cost a large study.
RUN_ROWS = 500_000
# A file's rows are sorted with those of other files, unless they are this many.
SHORTEST_RUN = 100_000
BATCH_DAYS = 20_000
NO_TICKER = -1
NOT_SELECTED = "ticker not selected"
SPILLED = (OPTIONS, CDS, FORWARDS)
# Ends a vendor's code for a firm, so that it joins no ticker of that spelling, and sorts beside it.
CODED = "\x01"
SAMPLE_ROWS = 3


def bare(name: str) -> str:
    return name.removesuffix(CODED)


@dataclass(frozen=True)
class Selection:
    tickers: Sequence[str] | None = None
    start: dt.date | None = None
    end: dt.date | None = None


class Collector:
    """Rows that do not fit in memory go to the end of the file `spill`."""

    def __init__(
        self, settings: IngestSettings, selection: Selection, ledger: Ledger, spill: Path
    ) -> None:
        self.selection, self._ledger, self._spill = selection, ledger, spill
        self._numbers: dict[str, int] = {}
        self._pending: dict[RowKind, list[Rows]] = {table: [] for table in canonical.TABLES}
        self._runs: list[Run] = []
        self._skipped = [number(date) for date in settings.skip_dates]
        self.curves: dict[int, str] = {}
        """A description of each rank of CDS curve."""
        self.samples: dict[tuple[int, str], Rows] = {}
        """The first rows that each sheet gave to each table."""
        # How long before the period a row can still matter. Closes serve returns and splits.
        self._reach = {
            "rates": settings.rate_carry_days,
            "yields": settings.yield_carry_days,
            "closes": 10**6,
        }

    def number(self, ticker: str) -> int:
        return self._numbers.setdefault(ticker, len(self._numbers)) if ticker else NO_TICKER

    @property
    def tickers(self) -> list[str]:
        """In order of name, which is how the rows that are handed back number them."""
        return list(map(self.shown, sorted(self._numbers)))

    @property
    def coded(self) -> list[str]:
        """The tickers that are only a vendor's code for a firm."""
        return [self.shown(name) for name in sorted(self._numbers) if name.endswith(CODED)]

    def ticker(self, number: int) -> str:
        """The name that the method `number` gave this number."""
        return bare(list(self._numbers)[number])

    def shown(self, name: str) -> str:
        """A name as the user sees it. A code is marked only if a stock has the same letters."""
        return name.replace(CODED, " CDS" if bare(name) in self._numbers else "")

    def chosen(self, table: RowKind, sheet: int, lines: Ints, tickers: Ints) -> Mask:
        """Which rows are not known to be of an unselected name. The others are counted."""
        if self.selection.tickers is None or table is canonical.RATES:
            return np.ones(len(lines), np.bool_)
        names = [name + end for name in self.selection.tickers for end in ("", CODED)]
        numbers = [self._numbers[name] for name in names if name in self._numbers]
        keep = np.isin(tickers, [*numbers, NO_TICKER])
        self._ledger.skip(table.name, NOT_SELECTED, sheet, lines[~keep])
        return keep

    def wanted(self, table: RowKind, sheet: int, lines: Ints, tickers: Ints, dates: Ints) -> Mask:
        """Which rows belong to the study. The others are counted."""
        start, end = self.selection.start, self.selection.end
        faults = {"no date": dates == NO_DATE}
        if table is not canonical.RATES:
            faults["no ticker"] = tickers == NO_TICKER
        if table is not canonical.DIVIDENDS:
            first = number(start or dt.date.min) - self._reach.get(table.name, 0)
            faults["outside the period"] = (dates < first) | (dates > number(end or dt.date.max))
            faults["listed under skip_dates"] = np.isin(dates, self._skipped)
        keep = self.chosen(table, sheet, lines, tickers)
        for reason, mask in faults.items():
            self._ledger.skip(table.name, reason, sheet, lines[mask & keep])
            keep &= ~mask
        return keep

    def select(self, table: RowKind, sheet: int, rows: Rows) -> Rows:
        keep = self.wanted(table, sheet, rows["line"], rows["ticker"], rows["date"])
        return canonical.only(rows, keep)

    def add(self, table: RowKind, rows: Rows) -> None:
        if not len(rows):
            return
        validate(table, rows, self._ledger)
        self._ledger.count(table.name, READ, sheet := int(rows["sheet"][0]), rows["line"])
        if len(seen := self.samples.get((sheet, table.name), rows[:0])) < SAMPLE_ROWS:
            self.samples[sheet, table.name] = np.concatenate([seen, rows[:2]])
        # Only a sheet with a fault passes on rows without a ticker, and all its rows are void.
        if rows["ticker"].min() != NO_TICKER:
            self._hold(table, rows)

    def export(self) -> dict[str, Any]:
        """Move all the rows to the file, and say where they are, as JSON can hold it."""
        for table in canonical.TABLES:
            self._close_run(table)
        runs = [(canonical.TABLES.index(run.table), run.place) for run in self._runs]
        return {"tickers": list(self._numbers), "curves": list(self.curves.items()), "runs": runs}

    def absorb(self, path: Path, exported: dict[str, Any], first_sheet: int, reasons: Ints) -> bool:
        """Take the rows that another collector exported. Returns whether any stay in its file."""
        self.curves.update(exported["curves"])
        # The last entry serves rates, which have the number 0 even in a file with no tickers.
        tickers, count = np.array([*map(self.number, exported["tickers"]), 0]), len(self._runs)

        def renumber(rows: Rows) -> None:
            rows["ticker"] = tickers[rows["ticker"]]
            if "sheet" in (rows.dtype.names or ()):
                rows["sheet"] += first_sheet
                rows["reason"] = reasons[rows["reason"]]

        for table, place in exported["runs"]:
            run = Run(canonical.TABLES[table], path, place, renumber)
            if run.table in SPILLED and run.size >= SHORTEST_RUN:
                self._runs.append(run)
            else:
                self._hold(run.table, gather(run.table, [(run, 0, run.size)]))
        return len(self._runs) > count

    def whole(self, table: RowKind) -> Rows:
        """All the rows of a table that stays in memory."""
        parts, self._pending[table] = self._pending[table], []
        return self._final(canonical.concatenate(table, parts))

    def batches(self, tables: Sequence[RowKind] = SPILLED) -> Iterator[dict[str, Rows]]:
        """The rows of options, CDS and forwards, or of some of them, for successive days."""
        for table in SPILLED:
            self._close_run(table)
        places = self._places()
        keys = {run: _by_name(run.days, places) for run in self._runs if run.table in tables}
        if not keys:
            return
        days, inverse = np.unique(np.concatenate(list(keys.values())), return_inverse=True)
        sizes = np.bincount(inverse, np.concatenate([np.diff(run.offsets) for run in keys]))
        filled = np.cumsum(np.maximum(sizes, RUN_ROWS / BATCH_DAYS)) // RUN_ROWS
        for edges in pairwise([*days[canonical.starts_of(filled)], days[-1] + 1]):
            slices: dict[RowKind, list[tuple[Run, int, int]]] = {table: [] for table in tables}
            for run, own in keys.items():
                first, stop = run.offsets[own.searchsorted(edges)].tolist()
                slices[run.table].append((run, first, stop))
            yield {table.name: self._final(gather(table, own)) for table, own in slices.items()}

    def _hold(self, table: RowKind, rows: Rows) -> None:
        self._pending[table].append(rows)
        if table in SPILLED and sum(map(len, self._pending[table])) >= RUN_ROWS:
            self._close_run(table)

    def _close_run(self, table: RowKind) -> None:
        rows, self._pending[table] = canonical.concatenate(table, self._pending[table]), []
        if len(rows):
            rows = rows.take(np.argsort(_by_name(rows, self._places()), kind="stable"))
            self._runs.append(Run(table, self._spill, append(self._spill, rows)))

    def _places(self) -> Ints:
        """Each ticker number's place in order of name. The last entry serves NO_TICKER."""
        place = {name: index for index, name in enumerate(sorted(self._numbers))}
        return np.array([*(place[name] for name in self._numbers), 0])

    def _final(self, rows: Rows) -> Rows:
        rows["ticker"] = self._places()[rows["ticker"]]
        return canonical.only(rows, ~np.isin(rows["sheet"], list(self._ledger.failed)))


def _by_name(rows: Rows, places: Ints) -> Ints:
    return canonical.day_keys(places[rows["ticker"]], rows["date"])
