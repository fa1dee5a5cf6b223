"""Helpers for panel data, which has a row for each ticker and date."""

import numpy as np
import pandas as pd

from jtdvol.models.arrays import Array


class DayIndex:
    """An index of rows by ticker and date, which takes far less memory than an index of pairs."""

    def __init__(self, keys: pd.DataFrame) -> None:
        self._tickers, self._dates = (pd.Index(keys[name].unique()) for name in ("ticker", "date"))
        self._places = np.full((len(self._tickers) + 1, len(self._dates) + 1), -1, np.int32)
        self._places[self._cell(keys)] = np.arange(len(keys))

    def find(self, rows: pd.DataFrame) -> np.ndarray:
        """Return each row's position among the keys, or -1 if it is not among them."""
        return self._places[self._cell(rows)]

    def require(self, rows: pd.DataFrame) -> np.ndarray:
        """Return each row's position among the keys, and raise `KeyError` if one is missing."""
        if ((places := self.find(rows)) < 0).any():
            missing = rows.iloc[places.argmin()]
            raise KeyError(f"{missing.ticker} on {missing.date} is in one table but not the other")
        return places

    def _cell(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return self._tickers.get_indexer(rows.ticker), self._dates.get_indexer(rows.date)


def mean(values: Array) -> Array:
    """Return the mean of each column, ignoring NaN. A column with no values gives NaN."""
    return pd.DataFrame(values).mean().to_numpy()


def day_numbers(dates: pd.Series) -> np.ndarray:
    """Convert ISO dates, given as text or as categories, to NumPy dates."""
    codes, labels = pd.factorize(dates)
    return np.array(list(labels), "datetime64[D]")[codes]
