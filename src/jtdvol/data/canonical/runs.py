"""Rows on disk, in runs that are sorted by ticker name and date."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from jtdvol.data.canonical.rows import Rows, Table, starts_of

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
        self, table: Table, path: Path, place: Place, renumber: Callable[[Rows], None] | None = None
    ) -> None:
        self.table, self.place, self._path, self._renumber = table, place, path, renumber
        _, self.size, days = place
        self.days = self._load(self.size, DAY, days)
        self.offsets = np.append(self.days["first"], self.size)

    def slice(self, first: int, stop: int) -> Rows:
        return self._load(int(first), self.table.dtype, stop - first)

    def _load(self, row: int, dtype: np.dtype[np.void], count: int) -> Rows:
        start = self.place[0] + row * self.table.dtype.itemsize
        values = (
            np.fromfile(self._path, dtype, count, offset=start) if count else np.empty(0, dtype)
        )
        if len(values) < count:
            raise OSError(f"{self._path}: was cut short while it was in use")
        if self._renumber:
            self._renumber(values)
        return values
