"""Evidence on p: how CDS spreads have moved with the stock.

If the hazard is f S^p and f stands still, a short spread's elasticity to the stock is near p. Any
p fits one day's quotes, so only time series can speak.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.csvfile import csv_blocks
from jtdvol.data.spreads import load_spreads
from jtdvol.data.store import load_returns
from jtdvol.engine.layout import Results
from jtdvol.models.arrays import Array

TENORS = {"6M": 6, "1Y": 12, "2Y": 24, "3Y": 36, "4Y": 48, "5Y": 60, "7Y": 84, "10Y": 120}
HORIZONS = (7, 28, 91)
# Days by which a change's length may miss its horizon, as over a holiday.
SLACK = 3
FEWEST_CHANGES = 10
# A larger step in the log price may be a split that the vendor did not adjust; 3-for-2 is 0.41.
SPLIT_LIKE = 0.3
# The store has no return between closes more days apart than this.
LONGEST_RETURN = 7
COLUMNS = (
    *("ticker", "tenor", "horizon_days", "elasticity", "std_error", "observations"),
    "changes_dropped",
)


class PricePath(NamedTuple):
    """A stock's log price, free of splits, on the days that have a close."""

    log_price: Array
    doubts: np.ndarray
    """The number of split-like steps so far. A change over one is not used."""


def elasticities(results: Results) -> pd.DataFrame:
    """A row for each name, tenor and horizon with enough changes."""
    days = csv_blocks(results.folder / "days.csv")
    flags = pd.concat([block["flags"] for block in days])
    table = load_spreads(results.store, results.shards, list(TENORS.values()))
    table.loc[flags.str.contains("cds_spike").to_numpy(), list(TENORS.values())] = np.nan
    # A change over a switch of clause or source compares two different contracts.
    table["switches"] = flags.str.contains("cds_curve_changed").to_numpy().cumsum()
    rows = [
        (ticker, *row)
        for ticker, own in table[table.close > 0].groupby("ticker")
        if len(own) > FEWEST_CHANGES
        for row in name_elasticities(own, *load_returns(results.store, str(ticker)))
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def name_elasticities(
    quotes: pd.DataFrame, return_dates: np.ndarray, returns: Array
) -> Iterator[tuple[str, int, float, float, int, int]]:
    days = quotes.date.to_numpy().astype("datetime64[D]").astype(int)
    path = price_path(days, quotes.close.to_numpy(), return_dates.astype(int), returns)
    for tenor, months in TENORS.items():
        quoted = np.flatnonzero(quotes[months] > 0)
        log_spread = np.log(quotes[months].to_numpy()[quoted])
        price, doubts = path.log_price[quoted], (path.doubts + quotes.switches.to_numpy())[quoted]
        for horizon in HORIZONS if quoted.size else ():
            start, end = windows(days[quoted], days[0], horizon)
            sound = doubts[start] == doubts[end]
            x, y = (price[end] - price[start])[sound], (log_spread[end] - log_spread[start])[sound]
            if len(x) >= FEWEST_CHANGES and np.ptp(x) > 0:
                yield tenor, horizon, *newey_west(x, y), len(x), int((~sound).sum())


def price_path(
    days: np.ndarray, closes: Array, return_days: np.ndarray, returns: Array
) -> PricePath:
    """From the adjusted returns between two days where they are all there, and else the closes."""
    before = return_days.searchsorted(days, "right")

    def between(values: np.ndarray) -> Array:
        return np.diff(np.append(0, np.cumsum(values))[before])

    # A return after a gap hides the step over it, unless it starts from the day before in `days`.
    start = days[np.maximum(days.searchsorted(return_days) - 1, 0)]
    start = np.maximum(start, np.append(days[0], return_days[:-1]))
    whole = np.isin(days[1:], return_days) & (between(return_days - start > LONGEST_RETURN) == 0)
    steps = np.where(whole, between(returns), np.diff(np.log(closes)))
    doubtful = np.where(whole, between(np.abs(returns) > SPLIT_LIKE), np.abs(steps) > SPLIT_LIKE)
    return PricePath(np.append(0, np.cumsum(steps)), np.append(0, np.cumsum(doubtful)))


def windows(days: np.ndarray, first: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """The places in `days` at which changes start and end.

    Time is cut every `horizon` days from `first`, so that all of a name's tenors share their
    periods. Each cut takes the nearest day, and a change is used if both its ends have one.
    """
    cuts = np.arange(first, days[-1] + SLACK + 1, horizon)
    nearest = ((days[1:] + days[:-1]) / 2).searchsorted(cuts)
    found = np.abs(days[nearest] - cuts) <= SLACK
    whole = found[1:] & found[:-1] & (np.abs(np.diff(days[nearest]) - horizon) <= SLACK)
    return nearest[:-1][whole], nearest[1:][whole]


def newey_west(x: Array, y: Array) -> tuple[float, float]:
    """The slope of y on a constant and x, and its error, with the usual number of lags."""
    from statsmodels.regression.linear_model import OLS  # Slow to load, and a short run needs none.

    options = {"maxlags": int(4 * (len(x) / 100) ** (2 / 9)), "use_correction": True}
    fit = OLS(y, np.column_stack([np.ones_like(x), x])).fit(cov_type="HAC", cov_kwds=options)
    return float(fit.params[1]), float(fit.bse[1])
