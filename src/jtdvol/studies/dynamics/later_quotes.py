"""Look up the quotes of one day's options on a later day."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.chain import OptionChain

_COLUMNS = ("maturity", "strike", "call", "bid", "ask", "price")


class Listing(NamedTuple):
    """All of a day's option quotes. Each expiry is in days from the first day of a pair."""

    expiry: np.ndarray
    strike: Array
    call: Mask
    bid: Array
    ask: Array
    price: Array

    def quotes_of(self, options: OptionChain) -> tuple[Array, Array]:
        """Return the mid or last price of each of the first day's `options`, and its half spread.

        Both are NaN for an option that is not listed, or whose bid is zero or above its ask.
        """
        contracts = _contracts(self.expiry, self.strike, self.call)
        valid = ~((self.bid <= 0) | (self.bid > self.ask))
        listed = {contract: n for n, contract in enumerate(contracts) if valid[n]}
        wanted = _contracts(_days(options.maturity), options.strike, options.call)
        places = [listed.get(contract, -1) for contract in wanted]
        half_spread = (self.ask - self.bid) / 2
        return np.append(self.price, np.nan)[places], np.append(half_spread, np.nan)[places]


class LaterQuotes:
    """A reader that passes once through quotes.parquet, and keeps only the days still needed."""

    def __init__(self, path: Path) -> None:
        self._days = self._read(path)
        self._held: dict[tuple[str, dt.date], dict[str, np.ndarray]] = {}
        self._last = "", dt.date.min

    def pair(self, ticker: str, start: dt.date, end: dt.date) -> tuple[Listing, Listing]:
        """Return the options listed on `start` and on `end`. A day that was not fitted has none.

        Calls must come in order of ticker and `start`, because earlier days are discarded.
        """
        self._held = {key: day for key, day in self._held.items() if key >= (ticker, start)}
        while self._last < (ticker, end) and (found := next(self._days, None)):
            self._last = found[0]
            if self._last >= (ticker, start):
                self._held[self._last] = found[1]

        def listing(date: dt.date) -> Listing:
            day = self._held.get((ticker, date)) or dict.fromkeys(_COLUMNS, np.empty(0))
            maturity, *others = day.values()
            return Listing(_days(maturity) + (date - start).days, *others)

        return listing(start), listing(end)

    @staticmethod
    def _read(path: Path) -> Iterator[tuple[tuple[str, dt.date], dict[str, np.ndarray]]]:
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, ["ticker", "date", *_COLUMNS])
                columns = {name: table[name].to_numpy() for name in _COLUMNS}
                keys = table.group_by(["ticker", "date"], use_threads=False).aggregate(
                    [([], "count_all")]
                )
                first = 0
                for ticker, date, count in sorted(zip(*keys.to_pydict().values(), strict=True)):
                    yield (ticker, date), {n: v[first : first + count] for n, v in columns.items()}
                    first += count


def _days(maturity: Array) -> np.ndarray:
    return np.round(365 * maturity).astype(int)


def _contracts(expiry: np.ndarray, strike: Array, call: Mask) -> Iterator[tuple[Any, ...]]:
    return zip(expiry.tolist(), strike.tolist(), call.tolist(), strict=True)
