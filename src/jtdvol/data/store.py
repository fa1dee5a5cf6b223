"""Reading the ticker-days that `ingest` wrote. Imports neither pandas nor the readers.

`store.json` gives the format version and the number of shards. Each `days-NNNN.parquet` has one
row for each day of its shard, in order of ticker and date, with quotes and curves as lists.
Version 2 added each day's flags, and version 3 the earlier CDS curve of a day with few tenors.
Version 4 marks the returns that are known to be free of splits. An older store opens without them.
"""

import datetime as dt
import json
import math
import zlib
from collections.abc import Collection, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from jtdvol.data.arrow import to_numpy, whole
from jtdvol.data.day import CdsRows, EarlierCurve, MarketDay
from jtdvol.errors import InputError
from jtdvol.models.arrays import Array
from jtdvol.models.market.chain import OptionRows
from jtdvol.models.market.curves import Curve

FORMAT_VERSION = 4
MANIFEST = "store.json"
RETURNS = "returns.parquet"
OPTION_FIELDS = tuple(field.name for field in fields(OptionRows))
CDS_FIELDS = tuple(field.name for field in fields(CdsRows))


def shard_of(ticker: str, date: dt.date, shards: int) -> int:
    """The shard of a day: the same on every machine, and whatever other days there are."""
    return day_hash(ticker, date) % shards


def day_hash(ticker: str, date: dt.date) -> int:
    return zlib.crc32(f"{ticker} {date.isoformat()}".encode())


def shard_file(shard: int) -> str:
    return f"days-{shard:04d}.parquet"


def load_days(out: Path, shard: int) -> Iterator[MarketDay]:
    """The days of one shard in order of ticker and date, read a row group at a time.

    Shards count from 0. Like every function here, it raises `InputError` if `out` holds no store,
    a damaged one or one from a later release.
    """
    with _open_shard(out, shard) as file:
        for index in range(file.num_row_groups):
            group = _Group(file.read_row_group(index, use_threads=False))
            yield from map(group.day, range(group.size))


def count_days(out: Path, shard: int) -> int:
    """How many ticker-days the shard holds, without reading them."""
    with _open_shard(out, shard) as file:
        return int(file.metadata.num_rows)


def load_day(out: Path, ticker: str, date: dt.date) -> MarketDay:
    """One day of a ticker, which is in capitals. Raises `InputError` if it has no quotes then."""
    for day in load_chosen(out, [(ticker, date)]):
        return day
    raise InputError(f"{out}: there are no quotes for {ticker} on {date}")


def load_chosen(out: Path, chosen: Collection[tuple[str, dt.date]]) -> Iterator[MarketDay]:
    """Those of the `chosen` tickers and dates that are in the store, in no set order."""
    shards, wanted = _shards(out), set(chosen)
    for shard in sorted({shard_of(*key, shards) for key in wanted}):
        with _open_shard(out, shard) as file:
            for index in range(file.num_row_groups):
                if places := [i for i, key in enumerate(_keys(file, index)) if key in wanted]:
                    yield from map(
                        _Group(file.read_row_group(index, use_threads=False)).day, places
                    )


def list_days(out: Path) -> list[tuple[str, dt.date]]:
    """The ticker and date of every day in the store, in order."""
    days = []
    for shard in range(_shards(out)):
        with _open_shard(out, shard) as file:
            for index in range(file.num_row_groups):
                days += _keys(file, index)
    return sorted(days)


def load_returns(out: Path, ticker: str) -> tuple[NDArray[np.datetime64], Array]:
    """Log price returns, each dated by its later close. Empty if the ticker has no closes.

    Splits are removed by the vendor's adjustment factor, or else its own return is used. With
    neither, a split shows as a return, and the audit notes moves that are large enough to be one.
    Closes more than a week apart, or from different vendors, give no return.
    """
    if (table := _returns_row(out, ticker)) is None:
        return np.empty(0, "datetime64[D]"), np.empty(0)
    dates = to_numpy(whole(table["dates"]).values, np.int32).astype("datetime64[D]")
    return dates, to_numpy(whole(table["log_returns"]).values, np.float64).copy()


def load_splits_known(out: Path, ticker: str) -> NDArray[np.bool_]:
    """Whether each of the ticker's `load_returns` is known to be free of splits.

    A store from before version 4 does not say, so none of its returns is.
    """
    if (table := _returns_row(out, ticker)) is None:
        return np.empty(0, np.bool_)
    if "splits_known" not in table.column_names:
        return np.zeros(len(whole(table["dates"]).values), np.bool_)
    return to_numpy(whole(table["splits_known"]).values, np.bool_).copy()


def _returns_row(out: Path, ticker: str) -> pa.Table | None:
    _shards(out)
    with _open(out / RETURNS) as file:
        tickers = file.read(["ticker"], use_threads=False)["ticker"].to_pylist()
        if ticker not in tickers:
            return None
        return file.read_row_group(tickers.index(ticker), use_threads=False)


def _shards(out: Path) -> int:
    try:
        manifest = json.loads((out / MANIFEST).read_bytes())
        version, shards = manifest["format_version"], int(manifest["shards"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{out}: holds no ingested data; run the ingest step") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{out}: has format {version}, not 1 to {FORMAT_VERSION}; ingest it again")
    return shards


def _open(path: Path) -> pq.ParquetFile:
    try:
        return pq.ParquetFile(pa.OSFile(str(path)))
    except (OSError, pa.ArrowException):
        raise InputError(f"{path}: is missing or damaged; run the ingest step again") from None


def _open_shard(out: Path, shard: int) -> pq.ParquetFile:
    if not 0 <= shard < (shards := _shards(out)):
        raise InputError(f"{out}: has shards 0 to {shards - 1}, and no shard {shard}")
    return _open(out / shard_file(shard))


def _keys(file: pq.ParquetFile, group: int) -> list[tuple[str, dt.date]]:
    table = file.read_row_group(group, ["ticker", "date"], use_threads=False)
    return list(zip(table["ticker"].to_pylist(), table["date"].to_pylist(), strict=True))


class _Group:
    def __init__(self, table: pa.Table) -> None:
        self.size: int = table.num_rows
        self._scalars: dict[str, list[Any]] = {}
        self._lists: dict[str, tuple[list[int], NDArray[Any]]] = {}
        for name in table.column_names:
            column = whole(table[name])
            if pa.types.is_list(column.type):
                dtype = np.bool_ if pa.types.is_boolean(column.type.value_type) else np.float64
                offsets = to_numpy(column.offsets, np.int32).tolist()
                self._lists[name] = offsets, to_numpy(column.values, dtype)
            else:
                self._scalars[name] = column.to_pylist()

    def day(self, index: int) -> MarketDay:
        # Copies, so that a day that is kept does not keep its whole row group in memory.
        lists = {
            name: values[offsets[index] : offsets[index + 1]].copy()
            for name, (offsets, values) in self._lists.items()
        }
        row = {name: values[index] for name, values in self._scalars.items()}
        stepwise = row["dividend_source"] in ("forwards", "dividends")
        spot, row["flags"] = row.pop("spot"), tuple(row.get("flags", "").split())
        earlier = None
        if (age := lists.get("earlier_cds_age", np.empty(0))).size:
            rows = CdsRows(*(lists[f"earlier_cds_{name}"] for name in CDS_FIELDS))
            earlier = EarlierCurve(row["date"] - dt.timedelta(age[0]), rows)
        return MarketDay(
            **row,
            earlier_cds=earlier,
            spot=None if math.isnan(spot) else spot,
            rates=Curve(lists["rate_times"], lists["rates"]) if lists["rates"].size else None,
            dividends=Curve(lists["dividend_times"], lists["dividend_yields"], stepwise),
            options=OptionRows(*(lists[f"option_{name}"] for name in OPTION_FIELDS)),
            cds=CdsRows(*(lists[f"cds_{name}"] for name in CDS_FIELDS)),
        )
