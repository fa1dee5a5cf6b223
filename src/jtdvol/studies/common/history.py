"""Each name's closes and CDS spreads through time, free of splits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jtdvol.config.method import CdsSettings
from jtdvol.data.store import load_returns
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import csv_blocks
from jtdvol.io.outputs import Output
from jtdvol.models.arrays import Array, Mask
from jtdvol.stats.panel import DayIndex, day_numbers
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.spreads import load_spreads

# A larger step in the log price may be a split that the vendor did not adjust; 3-for-2 is 0.41.
SPLIT_LIKE = 0.3
# An estimate of p cannot afford a 5-for-4 split either, which is 0.22.
ANY_SPLIT = 0.19
# The store has no return between closes more days apart than this.
LONGEST_RETURN = 7


class PricePath(NamedTuple):
    """A stock's log price, free of splits, on the days that have a close."""

    log_price: Array
    doubts: np.ndarray
    """The number of split-like steps so far. A change over one is not used."""


class History(NamedTuple):
    """One name's days that have a close."""

    days: np.ndarray
    """Counted from 1970."""
    close: Array
    path: PricePath
    log_spreads: Array
    """A column for each of `TENORS`. NaN marks what is not quoted."""
    switches: np.ndarray
    """The changes of clause or source so far. A change over one compares different contracts."""
    spike: Mask
    """The spreads jump and come back, which only later days can tell."""
    wrong_close: Mask


def histories(
    results: Results, days_file: Output, settings: CdsSettings, split_like: float
) -> Iterator[tuple[str, History]]:
    """In order of ticker. `days_file` is the days.csv whose flags are heeded."""
    table = load_spreads(results.store, results.shards, list(TENORS.values()), settings)
    index, flags = DayIndex(table), ("cds_spike", "cds_curve_changed", "close_contradicts_options")
    flagged = np.zeros((len(flags), len(table)), bool)
    for block in csv_blocks(days_file.under(results.folder)):
        places = index.require(block.assign(date=day_numbers(block.date)))
        flagged[:, places] = [has_flag(block, flag) for flag in flags]
    table = table.assign(**dict(zip(flags, flagged, strict=True)))
    table["switches"] = table.cds_curve_changed.cumsum()
    for ticker, own in table[table.close > 0].groupby("ticker"):
        days, close = own.date.to_numpy().astype("datetime64[D]").astype(int), own.close.to_numpy()
        dated, returns = load_returns(results.store, str(ticker))
        spreads = own[list(TENORS.values())].to_numpy()
        yield (
            str(ticker),
            History(
                days,
                close,
                price_path(days, close, dated.astype(int), returns, split_like),
                np.log(np.where(spreads > 0, spreads, np.nan)),
                own.switches.to_numpy(),
                own.cds_spike.to_numpy(),
                own.close_contradicts_options.to_numpy(),
            ),
        )


def price_path(
    days: np.ndarray,
    closes: Array,
    return_days: np.ndarray,
    returns: Array,
    split_like: float = SPLIT_LIKE,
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
    doubtful = np.where(whole, between(np.abs(returns) > split_like), np.abs(steps) > split_like)
    return PricePath(np.append(0, np.cumsum(steps)), np.append(0, np.cumsum(doubtful)))
