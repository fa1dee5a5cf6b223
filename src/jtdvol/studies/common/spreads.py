"""Closes and CDS spreads through time, from the store, without its option quotes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from jtdvol.config.method import CdsSettings
from jtdvol.data.day import CdsRows
from jtdvol.data.store import CDS_FIELDS, shard_file
from jtdvol.models.arrays import Array
from jtdvol.models.market.cds_quotes import conventional_spreads
from jtdvol.models.market.curves import Curve
from jtdvol.studies.common.credit_curve import contracts, recovery_in_use, usable_tenors


def read_columns(out: Path, shards: int, columns: Sequence[str]) -> Iterator[pa.Table]:
    """Some columns of each shard."""
    for shard in range(shards):
        with (out / shard_file(shard)).open("rb") as file:
            yield pq.ParquetFile(file).read(columns, use_threads=False).combine_chunks()


def load_spreads(
    out: Path, shards: int, tenor_months: Sequence[int], settings: CdsSettings
) -> pd.DataFrame:
    """A row for each ticker-day, in order: `ticker`, `date`, `close`, and a column of spreads for
    each of `tenor_months`. NaN marks what is not quoted, or is a price that no hazard gives."""
    frames, keys = [], ["ticker", "date", "spot"]
    columns = [*keys, "rate_times", "rates", *(f"cds_{name}" for name in CDS_FIELDS)]
    for table in read_columns(out, shards, columns):
        day = pc.list_parent_indices(table["cds_spread"]).to_numpy()
        quotes = CdsRows(*(pc.list_flatten(table[f"cds_{n}"]).to_numpy() for n in CDS_FIELDS))
        spreads, months = _with_upfronts(table, day, quotes, settings), quotes.tenor_months
        frame = table.select(keys).to_pandas(date_as_object=False)
        for tenor in tenor_months:
            values = np.full(len(frame), np.nan)
            values[day[months == tenor]] = spreads[months == tenor]
            frame[tenor] = values
        frames.append(frame.rename(columns={"spot": "close"}))
    return pd.concat(frames).sort_values(["ticker", "date"], ignore_index=True)


def _with_upfronts(
    table: pa.Table, day: np.ndarray, quotes: CdsRows, settings: CdsSettings
) -> Array:
    """The spread of each of `quotes`, whose rows of `table` are `day`.

    An upfront is converted as the day's fit converts it. Firms share a date's contracts and rates,
    so each contract is built once.
    """
    usable = usable_tenors(quotes, settings)
    spreads, priced = quotes.spread.copy(), np.flatnonzero(np.isnan(quotes.spread) & usable)
    recovery, days = np.empty(len(table)), np.unique(day[priced])
    for row, first, stop in zip(days, *day.searchsorted([days, days + 1]), strict=True):
        recovery[row] = recovery_in_use(quotes.recovery[first:stop][usable[first:stop]], settings)
    same_contract = [table["date"].to_numpy()[day[priced]], quotes.tenor_months[priced]]
    for _, group in pd.Series(priced).groupby(same_contract):
        own, row = quotes.where(places := group.to_numpy()), int(day[group.iloc[0]])
        times, rates = (np.array(table[name][row].as_py()) for name in ("rate_times", "rates"))
        curve = Curve(times, rates) if rates.size else None
        legs = contracts(own.tenor_months[:1], table["date"][row].as_py(), curve, settings)
        spreads[places], _ = conventional_spreads(
            legs, recovery[day[places]], own.coupon, own.spread, own.upfront
        )
    return spreads
