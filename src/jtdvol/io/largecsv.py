"""Read a CSV file of millions of rows, using little more memory than the finished table takes."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from jtdvol.io.csvfile import csv_blocks

BLOCK_ROWS = 100_000


def read_large_csv(
    path: Path, slim: Callable[[pd.DataFrame], pd.DataFrame], repeated: Sequence[str] = ()
) -> pd.DataFrame:
    """Read as `read_csv` does, applying `slim` to each block to drop what is not needed.

    The text columns named in `repeated` become categories. Concatenating the blocks would hold all
    of the data twice, so numbers are copied straight into their final arrays.
    """
    with path.open("rb") as file:
        line_count = sum(piece.count(b"\n") for piece in iter(lambda: file.read(1 << 20), b""))
    numbers: dict[str, np.ndarray] = {}
    texts: dict[str, list[pd.Series]] = {}
    rows = 0
    for block in map(slim, csv_blocks(path, BLOCK_ROWS)):
        for name, column in block.items():
            if name in repeated or pd.api.types.is_string_dtype(column):
                texts.setdefault(name, []).append(
                    column.astype("category") if name in repeated else column
                )
            else:
                dtype = bool if column.dtype == bool else float
                numbers.setdefault(name, np.empty(line_count, dtype))[rows : rows + len(block)] = (
                    column
                )
        rows += len(block)
    columns = {name: values[:rows] for name, values in numbers.items()}
    for name, parts in texts.items():
        join = pd.api.types.union_categoricals if name in repeated else _concatenate
        columns[name] = join(parts)
    return pd.DataFrame({name: columns[name] for name in block.columns}, copy=False)


def _concatenate(parts: list[pd.Series]) -> pd.Series:
    return pd.concat(parts, ignore_index=True)
