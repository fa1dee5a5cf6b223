"""Find the next trading day, and the same day of the next week, among a firm's days."""

import datetime as dt
from pathlib import Path

import numpy as np

from jtdvol.data.arrow import to_numpy, whole
from jtdvol.studies.common.spreads import read_columns

# Each horizon has the number of calendar days ahead that is wanted, and the most that is accepted.
HORIZONS = {"day": (1, 4), "week": (7, 10)}
# A move in the log price over a horizon is large if it exceeds this.
LARGE_MOVE = {"day": 0.1, "week": 0.2}
# Forecasts a week ahead that are made every day overlap this many times.
OVERLAP = {"day": 1, "week": 5}
EPOCH = dt.date(1970, 1, 1)


def later_places(days: np.ndarray, horizon: str) -> np.ndarray:
    """For each of the increasing `days`, return the index of the day at `horizon`, or -1.

    The first day on or after the one wanted is taken, so that no later data can change the choice.
    """
    wanted, most = HORIZONS[horizon]
    places = np.minimum(days.searchsorted(days + wanted), len(days) - 1)
    ahead = days[places] - days
    return np.where((wanted <= ahead) & (ahead <= most), places, -1)


class LaterCloses:
    """Look up a ticker's closes at `HORIZONS` after a date, keyed by the number of days ahead."""

    def __init__(self, store: Path, shards: int) -> None:
        tables = list(read_columns(store, shards, ["ticker", "date", "spot"]))
        self._codes: dict[str, int] = {}
        code = self._codes.setdefault
        names = [code(t, len(self._codes)) for table in tables for t in table["ticker"].to_pylist()]
        days, closes = (
            np.concatenate([to_numpy(whole(table[name]), kind) for table in tables if len(table)])
            for name, kind in (("date", np.int32), ("spot", np.float64))
        )
        # The key combines firm and date, with firms so far apart that no horizon reaches the next.
        keys = (np.array(names, np.int64) << 32) + days
        order = np.flatnonzero(closes > 0)[np.argsort(keys[closes > 0])]
        self._keys, self._closes = keys[order], closes[order]
        self._later = [later_places(self._keys, horizon) for horizon in HORIZONS]

    def __call__(self, ticker: str, date: dt.date) -> dict[int, float]:
        key = (self._codes[ticker] << 32) + (date - EPOCH).days
        places = [later[self._keys.searchsorted(key)] for later in self._later]
        return {int(self._keys[i] - key): float(self._closes[i]) for i in places if i >= 0}
