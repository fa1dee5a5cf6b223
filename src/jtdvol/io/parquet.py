"""Parquet files that are written a block of whole ticker-days at a time."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.io.files import atomic
from jtdvol.io.outputs import TickerDay

DAYS_PER_ROW_GROUP = 1000

Columns = Mapping[str, np.ndarray]


@contextmanager
def parquet_writer(
    path: Path, names: Sequence[str], source: str, types: Mapping[str, Any] | None = None
) -> Iterator[Callable[[TickerDay, Columns], None]]:
    """Yield a function that writes one ticker-day's columns. NaN is written as null.

    `names` must begin with the ticker and the date. Every other column holds floats, unless `types`
    gives it another type.
    """
    fields = [(name, (types or {}).get(name, pa.float64())) for name in names[2:]]
    schema = pa.schema(
        [("ticker", pa.string()), ("date", pa.date32()), *fields],
        metadata={"format_version": "1", "source": source},
    )
    batch: list[tuple[str, dt.date, Columns]] = []

    def flush() -> None:
        tickers, dates, values = zip(*batch, strict=True)
        day_of_row = np.arange(len(batch)).repeat([len(day[fields[0][0]]) for day in values])
        table = {
            "ticker": pa.array(tickers).take(day_of_row),
            "date": pa.array(dates).take(day_of_row),
        }
        for name, kind in fields:
            joined = np.concatenate([day[name] for day in values])
            table[name] = pa.array(joined, kind, from_pandas=True)
        out.write_table(pa.table(table, schema))
        batch.clear()

    def write(day: TickerDay, columns: Columns) -> None:
        batch.append((day.ticker, day.date, columns))
        if len(batch) == DAYS_PER_ROW_GROUP:
            flush()

    repeated = ["ticker", "date", "maturity", "strike", "dropped_by"]
    with (
        atomic(path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(file, schema, use_dictionary=repeated) as out,
    ):
        yield write
        if batch:
            flush()
