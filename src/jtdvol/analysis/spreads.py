"""Closes and CDS spreads through time, from the store, without its option quotes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from jtdvol.data.store import shard_file


def read_columns(out: Path, shards: int, columns: Sequence[str]) -> Iterator[pa.Table]:
    """Some columns of each shard."""
    for shard in range(shards):
        with (out / shard_file(shard)).open("rb") as file:
            yield pq.ParquetFile(file).read(columns, use_threads=False).combine_chunks()


def load_spreads(out: Path, shards: int, tenor_months: Sequence[int]) -> pd.DataFrame:
    """A row for each ticker-day, in order: `ticker`, `date`, `close`, and a column of spreads for
    each of `tenor_months`. NaN marks what is not quoted."""
    frames, columns = [], ["ticker", "date", "spot", "cds_tenor_months", "cds_spread"]
    for table in read_columns(out, shards, columns):
        day = pc.list_parent_indices(table["cds_spread"]).to_numpy()
        months, spreads = (pc.list_flatten(table[name]).to_numpy() for name in columns[3:])
        frame = table.select(columns[:3]).to_pandas(date_as_object=False)
        for tenor in tenor_months:
            values = np.full(len(frame), np.nan)
            values[day[months == tenor]] = spreads[months == tenor]
            frame[tenor] = values
        frames.append(frame.rename(columns={"spot": "close"}))
    return pd.concat(frames).sort_values(["ticker", "date"], ignore_index=True)
