"""Rows on disk, in runs that are sorted by ticker name and date."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import Ints, Rows, Table


def append(path: Path, *arrays: NDArray[Any]) -> int:
    """Write the arrays' bytes at the end of a file, and return where they start."""
    with path.open("ab") as file:
        start = file.tell()
        for array in arrays:
            file.write(np.ascontiguousarray(array).view(np.uint8).data)
    return start


def load(path: Path, start: int, dtype: DTypeLike, count: int) -> NDArray[Any]:
    values = np.fromfile(path, dtype, count, offset=start) if count else np.empty(0, dtype)
    if len(values) < count:
        raise OSError(f"{path}: was cut short while it was in use")
    return values


@dataclass(frozen=True)
class Renumbering:
    """From the numbers that one file gave its tickers, sheets and reasons to the folder's."""

    tickers: Ints
    first_sheet: int
    reasons: Ints

    def rows(self, rows: Rows) -> Rows:
        rows["ticker"] = self.tickers[rows["ticker"]]
        rows["sheet"] += self.first_sheet
        rows["reason"] = self.reasons[rows["reason"]]
        return rows

    def keys(self, keys: NDArray[np.int64]) -> NDArray[np.int64]:
        tickers, dates = canonical.split_keys(keys)
        return canonical.day_keys(self.tickers[tickers], dates)


@dataclass(frozen=True)
class Stored:
    path: Path
    start: int
    renumbering: Renumbering | None = None


@dataclass(frozen=True)
class Run:
    """Sorted rows, with each day's key and first row."""

    rows: Rows | Stored
    keys: NDArray[np.int64]
    offsets: NDArray[np.int64]

    def slice(self, table: Table, first: int, stop: int) -> Rows:
        if not isinstance(stored := self.rows, Stored):
            return stored[first:stop]
        start = stored.start + int(first) * table.dtype.itemsize
        rows = load(stored.path, start, table.dtype, stop - first)
        return stored.renumbering.rows(rows) if stored.renumbering else rows
