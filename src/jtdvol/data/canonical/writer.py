"""Writing ticker-days in the form that `jtdvol.data.store` reads."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.data import store
from jtdvol.data.arrow import from_lists, from_numpy, from_strings
from jtdvol.data.canonical.days import Days
from jtdvol.data.canonical.dividends import YEAR
from jtdvol.data.canonical.earlier_curves import EarlierCurves
from jtdvol.data.canonical.rows import Ints, Rows
from jtdvol.data.cells.dates import as_date
from jtdvol.models.arrays import Array, Mask

METADATA = {"jtdvol_format_version": str(store.FORMAT_VERSION)}
# Dictionaries and statistics would take longer to build than the rest of the file.
OPTIONS = {"use_dictionary": False, "write_statistics": False, "compression": "snappy"}


class Writer:
    """Fills `folder`. Each batch of days adds at most one row group to each shard."""

    def __init__(self, folder: Path, shards: int, tickers: list[str], rates: Rows) -> None:
        self._folder, self._shards, self._tickers, self._rates = folder, shards, tickers, rates
        self._files: list[pq.ParquetWriter] = []
        self._earlier = EarlierCurves()

    def add(self, days: Days, flags: list[str]) -> None:
        """`flags` has each day's flags, separated by spaces."""
        tickers = [self._tickers[number] for number in days.tickers]
        dates = map(as_date, days.dates.tolist())
        shards = np.array(
            [store.shard_of(t, date, self._shards) for t, date in zip(tickers, dates, strict=True)]
        )
        table = pa.table(
            self._columns(days, tickers) | {"flags": from_strings(flags)}, metadata=METADATA
        )
        for shard in range(self._shards):
            if shard == len(self._files):
                self._files.append(self._open(store.shard_file(shard), table.schema))
            if (own := np.flatnonzero(shards == shard)).size:
                self._files[shard].write_table(table.take(from_numpy(own)))

    def add_returns(self, returns: Iterable[tuple[str, Ints, Array, Mask]]) -> None:
        """One row, in a row group of its own, for each ticker."""
        types = {"ticker": pa.string(), "dates": pa.list_(pa.date32())}
        types |= {"log_returns": pa.list_(pa.float64()), "splits_known": pa.list_(pa.bool_())}
        schema = pa.schema(types, METADATA)
        with self._open(store.RETURNS, schema) as file:
            for ticker, dates, values, splits_known in returns:
                offsets = np.array([0, len(dates)])
                columns = [
                    from_strings([ticker]),
                    from_lists(offsets, dates.astype(np.int32)).view(types["dates"]),
                    from_lists(offsets, values),
                    from_lists(offsets, splits_known),
                ]
                file.write_table(pa.Table.from_arrays(columns, schema=schema))

    def close(self) -> None:
        for file in self._files:
            file.close()

    def publish(self, out: Path) -> None:
        """Replace the store in `out`. Its manifest goes first and comes last, so that a store
        that is left half replaced is never read."""
        (out / store.MANIFEST).unlink(missing_ok=True)
        for old in out.glob("days-[0-9][0-9][0-9][0-9]*.parquet"):
            old.unlink()
        for new in self._folder.glob("*.parquet"):
            new.replace(out / new.name)
        manifest = {"format_version": store.FORMAT_VERSION, "shards": self._shards}
        (self._folder / store.MANIFEST).write_text(json.dumps(manifest) + "\n", encoding="utf-8")
        (self._folder / store.MANIFEST).replace(out / store.MANIFEST)

    def _open(self, name: str, schema: pa.Schema) -> pq.ParquetWriter:
        return pq.ParquetWriter(self._folder.absolute() / name, schema, **OPTIONS)

    def _columns(self, days: Days, tickers: list[str]) -> dict[str, pa.Array]:
        first, stop = days.rate_rows
        rate_offsets = np.append(0, np.cumsum(stop - first))
        shifts = np.repeat(first - rate_offsets[:-1], stop - first)
        rates = self._rates.take(np.arange(rate_offsets[-1]) + shifts)
        times, yields = zip(*days.dividends, strict=True)
        dividend_offsets = np.cumsum([0, *map(len, times)])
        rows = days.options.rows
        derived = {
            "maturity": rows["days"] / YEAR,
            "call": rows["call"] == 1,
            "american": rows["american"] == 1,
        }
        options = {n: derived[n] if n in derived else rows[n] for n in store.OPTION_FIELDS}
        return {
            "ticker": from_strings(tickers),
            "date": from_numpy(days.dates.astype(np.int32)).view(pa.date32()),
            "spot": from_numpy(days.spot),
            "rates_age": from_numpy(days.rates_age),
            "dividend_source": from_strings(days.dividend_source),
            "option_problem": from_strings(days.option_problem),
            "cds_problem": from_strings(days.cds_problem),
            "rows_dropped": from_numpy(days.rows_dropped),
            "rate_times": from_lists(rate_offsets, rates["days"] / YEAR),
            "rates": from_lists(rate_offsets, rates["rate"]),
            "dividend_times": from_lists(dividend_offsets, np.concatenate(times)),
            "dividend_yields": from_lists(dividend_offsets, np.concatenate(yields)),
            **{f"option_{n}": from_lists(days.options.offsets, v) for n, v in options.items()},
            **{
                f"cds_{n}": from_lists(days.cds.offsets, days.cds.rows[n]) for n in store.CDS_FIELDS
            },
            **self._earlier_columns(days),
        }

    def _earlier_columns(self, days: Days) -> dict[str, pa.Array]:
        curves = self._earlier.of(days)
        sizes = np.array([len(curve) for curve in curves])
        rows = np.concatenate([days.cds.rows[:0], *(curve for curve in curves if len(curve))])
        values = {name: rows[name] for name in store.CDS_FIELDS}
        values["age"] = (np.repeat(days.dates, sizes) - rows["date"]).astype(float)
        offsets = np.append(0, np.cumsum(sizes))
        return {f"earlier_cds_{name}": from_lists(offsets, own) for name, own in values.items()}
