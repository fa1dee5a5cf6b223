"""Read closing prices and CDS spreads from the ingested store, without its option quotes."""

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
    """Yield the given `columns` of each shard of the store."""
    for shard in range(shards):
        with (out / shard_file(shard)).open("rb") as file:
            yield pq.ParquetFile(file).read(columns, use_threads=False).combine_chunks()


def load_spreads(
    out: Path, shards: int, tenor_months: Sequence[int], settings: CdsSettings
) -> pd.DataFrame:
    """Return a row for each ticker-day, sorted by ticker and date.

    The columns are `ticker`, `date`, `close`, and a spread for each of `tenor_months`. A spread is
    NaN if it is not quoted, or if no hazard rate gives its upfront price.
    """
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
    """Return the spread of each quote, converting upfront prices as the day's fit does.

    `day` gives each quote's row in `table`. All firms share a date's contracts and interest rates,
    so each contract is built only once.
    """
    usable = usable_tenors(quotes, settings)
    spreads, by_upfront = quotes.spread.copy(), np.flatnonzero(np.isnan(quotes.spread) & usable)
    recovery, days = np.empty(len(table)), np.unique(day[by_upfront])
    for row, first, stop in zip(days, *day.searchsorted([days, days + 1]), strict=True):
        recovery[row] = recovery_in_use(quotes.recovery[first:stop][usable[first:stop]], settings)
    same_contract = [table["date"].to_numpy()[day[by_upfront]], quotes.tenor_months[by_upfront]]
    for _, group in pd.Series(by_upfront).groupby(same_contract):
        contract_quotes, row = quotes.where(positions := group.to_numpy()), int(day[group.iloc[0]])
        times, rates = (np.array(table[name][row].as_py()) for name in ("rate_times", "rates"))
        curve = Curve(times, rates) if rates.size else None
        legs = contracts(
            contract_quotes.tenor_months[:1], table["date"][row].as_py(), curve, settings
        )
        spreads[positions], _ = conventional_spreads(
            legs,
            recovery[day[positions]],
            contract_quotes.coupon,
            contract_quotes.spread,
            contract_quotes.upfront,
        )
    return spreads
