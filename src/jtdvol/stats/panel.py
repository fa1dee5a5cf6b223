"""Tables that have a row for each ticker and date."""

import numpy as np
import pandas as pd

from jtdvol.models.arrays import Array


class DayIndex:
    """Finds rows by ticker and date, in far less memory than an index of pairs would."""

    def __init__(self, keys: pd.DataFrame) -> None:
        self._tickers, self._dates = (pd.Index(keys[name].unique()) for name in ("ticker", "date"))
        self._places = np.full((len(self._tickers) + 1, len(self._dates) + 1), -1, np.int32)
        self._places[self._cell(keys)] = np.arange(len(keys))

    def find(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's place among the keys, or -1."""
        return self._places[self._cell(rows)]

    def require(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's place among the keys, which must have them all."""
        if ((places := self.find(rows)) < 0).any():
            missing = rows.iloc[places.argmin()]
            raise KeyError(f"{missing.ticker} on {missing.date} is in one table but not the other")
        return places

    def _cell(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return self._tickers.get_indexer(rows.ticker), self._dates.get_indexer(rows.date)


def mean(values: Array) -> Array:
    """Of each column, leaving out NaN. A column with no values gives NaN."""
    return pd.DataFrame(values).mean().to_numpy()


def day_numbers(dates: pd.Series) -> np.ndarray:
    """ISO dates, as text or categories, in the form that `mean_interval` takes."""
    codes, labels = pd.factorize(dates)
    return np.array(list(labels), "datetime64[D]")[codes]
