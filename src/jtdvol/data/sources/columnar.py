"""Parquet, Stata and SAS files, whose columns have names and types."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.data.arrow import from_numpy
from jtdvol.data.sources.sheet import BLOCK_ROWS, HEAD_ROWS, Block, Extent, Sheet, check_width

Batches = Callable[[int, Sequence[int] | None], Iterator[pa.RecordBatch]]


class ColumnarSheet(Sheet):
    """Rows are numbered as in a CSV export, with the names on row 1."""

    def __init__(self, name: str, names: list[str], batches: Batches, max_columns: int) -> None:
        check_width(name, len(names), max_columns)
        self.name, self._batches = name, batches
        first = next(batches(HEAD_ROWS, None), None)
        columns = [] if first is None else [_texts(column) for column in first.columns]
        self.head = [names, *map(list, zip(*columns, strict=True))]

    def _blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]:
        line, by_row = 2, bool(extent.skip or extent.last)
        for batch in self._batches(BLOCK_ROWS, None if by_row else columns):
            lines = np.arange(line, line + batch.num_rows)
            line += batch.num_rows
            wanted = np.flatnonzero(lines > extent.first)
            kept = batch if len(wanted) == len(lines) else batch.take(from_numpy(wanted))
            if by_row:
                rows = zip(*map(_texts, kept.columns), strict=True)
                yield Block.of_rows(zip(lines[wanted].tolist(), rows, strict=True), extent, columns)
            else:
                cells = dict(zip(columns, map(_plain, kept.columns), strict=True))
                yield Block(cells, lines[wanted])


def _plain(column: pa.Array) -> pa.Array:
    """Doubles stay as they are. Going through text makes a float32 0.1 the double 0.1."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float32(column.type) or pa.types.is_decimal(column.type):
        return column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(column.type) or pa.types.is_float64(column.type):
        return column.cast(pa.float64(), safe=False)
    return column.cast(pa.string())


def _texts(column: pa.Array) -> list[str]:
    try:
        return [text or "" for text in _plain(column).cast(pa.string()).to_pylist()]
    except pa.ArrowException:
        return [""] * len(column)


def parquet(name: str, path: Path, max_columns: int) -> tuple[Sheet, int]:
    """The sheet, and the bytes that it unpacks to."""
    with path.open("rb") as stream:
        file = pq.ParquetFile(stream)
        names, metadata = file.schema_arrow.names, file.metadata

    def batches(size: int, columns: Sequence[int] | None) -> Iterator[pa.RecordBatch]:
        wanted = None if columns is None else [names[index] for index in columns]
        with path.open("rb") as stream:
            file = pq.ParquetFile(stream, pre_buffer=False, buffer_size=1 << 20)
            for batch in file.iter_batches(size, columns=wanted, use_threads=False):
                yield batch if wanted is None else batch.select(wanted)

    # pdblp and xbbg frames keep their dates in an index with no name.
    shown = [
        "date" if name == "__index_level_0__" and _dated(file, name) else name for name in names
    ]
    size = 8 * metadata.num_rows * metadata.num_columns
    return ColumnarSheet(name, shown, batches, max_columns), size


def _dated(file: pq.ParquetFile, column: str) -> bool:
    schema = file.schema_arrow
    return "date" not in schema.names and pa.types.is_temporal(schema.field(column).type)


def statistical(name: str, path: Path, kind: str, encoding: str | None, max_columns: int) -> Sheet:
    """A Stata or SAS file. pandas turns columns with a date format into dates."""
    import pandas as pd

    def reader(size: int) -> Any:
        if kind == "stata":
            return pd.read_stata(path, chunksize=size, compression=None)
        return pd.read_sas(
            path, format=kind, chunksize=size, encoding=encoding or "latin-1", compression=None
        )

    def frames(size: int) -> Iterator[Any]:
        with reader(size) as chunks:
            while True:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # About labels and encodings of unused text.
                    frame = next(chunks, None)
                if frame is None:
                    return
                yield frame

    def batches(size: int, columns: Sequence[int] | None) -> Iterator[pa.RecordBatch]:
        for frame in frames(size):
            wanted = frame if columns is None else frame.iloc[:, list(columns)]
            labelled = dict.fromkeys(wanted.select_dtypes("category").columns, "string")
            yield pa.RecordBatch.from_pandas(wanted.astype(labelled), preserve_index=False)

    first = next(frames(1), None)
    names = [] if first is None else list(map(str, first.columns))
    sheet = ColumnarSheet(name, names, batches, max_columns)
    sheet.epoch = "sas"
    return sheet
