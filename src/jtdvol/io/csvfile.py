"""The CSV files that a run writes, and reads back."""

from __future__ import annotations

import csv
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jtdvol.io.files import atomic

if TYPE_CHECKING:
    import pandas as pd

# Text that a spreadsheet would run as a formula gets a leading apostrophe. Negative numbers do not.
_FORMULA = re.compile(r"[=+@\t\r']|-(?![0-9.]+\Z)")
_TEXT_COLUMNS = (
    "ticker",
    "date",
    "reason",
    "flags",
    "model",
    "notes",
    "note",
    "item",
    "group",
    "period",
    "baseline",
    "depends_on",
    "cds_shape_source",
    "cds_shape_date",
)

Rows = Iterable[Mapping[str, Any]]


def write_csv(path: Path, columns: Sequence[str], rows: Rows) -> None:
    """Write `rows`, with ten significant digits in a number and an empty cell for a missing one."""
    with csv_writer(path, columns) as write:
        write(rows)


@contextmanager
def csv_writer(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Rows], None]]:
    """Yield a function that writes rows as `write_csv` does, to fill several files at once."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        yield lambda rows: writer.writerows([_cell(row.get(c)) for c in columns] for row in rows)


def read_csv(path: Path) -> pd.DataFrame:
    """Read a CSV file, keeping text as text: the ticker NA is not missing, nor is 0700 a number."""
    (frame,) = csv_blocks(path, sys.maxsize)
    return frame


def csv_blocks(path: Path, rows: int = 200_000) -> Iterator[pd.DataFrame]:
    """Read as `read_csv` does, in blocks of `rows`. A file with no rows gives one empty block."""
    import pandas as pd  # The fitting jobs write CSV too, and start faster without it.

    text = dict.fromkeys(_TEXT_COLUMNS, str)
    with pd.read_csv(
        path, dtype=text, keep_default_na=False, na_values=[""], chunksize=rows
    ) as file:
        for frame in file:
            for column in frame.columns.intersection(_TEXT_COLUMNS):
                frame[column] = frame[column].fillna("").str.removeprefix("'")
            yield frame


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.10g}"
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value
