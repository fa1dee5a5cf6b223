"""Rows on disk, in runs that are sorted by ticker name and date."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from jtdvol.data.canonical.rows import RowKind, Rows, starts_of

# Each day of a run, with its first row. On disk these follow the rows.
DAY = np.dtype([("ticker", np.int32), ("date", np.int32), ("first", np.int64)])
# Where a run starts in its file, and its numbers of rows and of days.
Place = tuple[int, int, int]


def append(path: Path, rows: Rows) -> Place:
    starts = starts_of(rows["ticker"], rows["date"])
    days = np.rec.fromarrays([rows["ticker"][starts], rows["date"][starts], starts], DAY)
    with path.open("ab") as file:
        start = file.tell()
        file.writelines([rows.view(np.uint8).data, days.tobytes()])
    return start, len(rows), len(days)


class Run:
    """`renumber` turns the numbers of the file that wrote the run into the folder's, in place."""

    def __init__(
        self,
        table: RowKind,
        path: Path,
        place: Place,
        renumber: Callable[[Rows], None] | None = None,
    ) -> None:
        self.table, self.place, self._path, self._renumber = table, place, path, renumber
        _, self.size, days = place
        self.days = np.empty(days, DAY)
        self.read(self.size, self.days)
        self.offsets = np.append(self.days["first"], self.size)

    def read(self, first: int, into: Rows) -> None:
        """Fill `into` from the row `first` on."""
        if not len(into):
            return
        with self._path.open("rb") as file:
            file.seek(self.place[0] + int(first) * self.table.dtype.itemsize)
            if file.readinto(into.view(np.uint8).data) < into.nbytes:
                raise OSError(f"{self._path}: was cut short while it was in use")
        if self._renumber:
            self._renumber(into)


def gather(table: RowKind, slices: list[tuple[Run, int, int]]) -> Rows:
    """The rows from a first to a stop of each run, one after another."""
    rows, end = np.empty(sum(stop - first for _, first, stop in slices), table.dtype), 0
    for run, first, stop in slices:
        run.read(first, rows[end : (end := end + stop - first)])
    return rows
