"""Look up the prices at which one day's options are quoted on a later day."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from jtdvol.models.arrays import Array, Mask
from jtdvol.studies.dynamics.carry_forward import Forecasts


class LaterQuotes:
    """A reader that passes once through quotes.parquet, and keeps only the days still needed."""

    def __init__(self, path: Path) -> None:
        self._days = self._read(path)
        self._held: dict[tuple[str, dt.date], dict[str, np.ndarray]] = {}
        self._last = "", dt.date.min

    def prices(self, ticker: str, start: dt.date, end: dt.date, forecasts: Forecasts) -> Array:
        """Return the mid or last price on `end` of each option forecast on `start`, or NaN.

        Calls must come in order of ticker and `start`, because earlier days are discarded.
        """
        self._held = {key: day for key, day in self._held.items() if key > (ticker, start)}
        while self._last < (ticker, end) and (found := next(self._days, None)):
            self._last = found[0]
            if self._last > (ticker, start):
                self._held[self._last] = found[1]
        options, day = forecasts.options, self._held.get((ticker, end))
        if day is None:
            return np.full(len(options), np.nan)
        price = np.where((day["bid"] <= 0) | (day["bid"] > day["ask"]), np.nan, day["price"])
        contracts = _contracts(day["maturity"], day["strike"], day["call"], (end - start).days)
        listed = dict(zip(contracts, price.tolist(), strict=True))
        wanted = _contracts(options.maturity, options.strike, options.call, 0)
        return np.array([listed.get(contract, np.nan) for contract in wanted])

    @staticmethod
    def _read(path: Path) -> Iterator[tuple[tuple[str, dt.date], dict[str, np.ndarray]]]:
        names = ["maturity", "strike", "call", "bid", "ask", "price"]
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, ["ticker", "date", *names])
                columns = {name: table[name].to_numpy() for name in names}
                keys = table.group_by(["ticker", "date"], use_threads=False).aggregate(
                    [([], "count_all")]
                )
                first = 0
                for ticker, date, count in sorted(zip(*keys.to_pydict().values(), strict=True)):
                    yield (ticker, date), {n: v[first : first + count] for n, v in columns.items()}
                    first += count


def _contracts(maturity: Array, strike: Array, call: Mask, ahead: int) -> Iterator[tuple[Any, ...]]:
    days = np.round(365 * maturity).astype(int) + ahead
    return zip(days.tolist(), strike.tolist(), call.tolist(), strict=True)
