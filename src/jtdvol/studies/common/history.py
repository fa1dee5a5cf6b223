"""Each firm's history of CDS spreads and of closing prices, adjusted for stock splits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jtdvol.config.method import CdsSettings
from jtdvol.data.store import load_returns, load_splits_known
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import csv_blocks
from jtdvol.io.outputs import Output
from jtdvol.models.arrays import Array, Mask
from jtdvol.stats.panel import DayIndex, day_numbers
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.spreads import load_spreads

# A larger move in the log price may be a split that the vendor did not adjust; 3-for-2 is 0.41.
SPLIT_LIKE = 0.3
# The estimate of p uses this lower limit, since even a 5-for-4 split (0.22) would distort it.
ANY_SPLIT = 0.19
# The store holds no return between two closes that are more than this many days apart.
LONGEST_RETURN_DAYS = 7


class PricePath(NamedTuple):
    """A stock's log price, free of splits, on the days that have a close."""

    log_price: Array
    doubts: np.ndarray
    """The running count of moves large enough to be splits. No change that spans one is used."""


class History(NamedTuple):
    """One firm's prices and spreads, on the days that have a closing price."""

    days: np.ndarray
    """The dates, as days since 1 January 1970."""
    close: Array
    path: PricePath
    log_spreads: Array
    """The log spreads, with a column for each of `TENORS`, and NaN where there is no quote."""
    switches: np.ndarray
    """The running count of changes in the CDS contract or its source.

    Spreads on either side of such a change are not comparable.
    """
    spike: Mask
    """Whether the day's spreads jump and then revert, which only later days can show."""
    wrong_close: Mask


def histories(
    results: Results,
    days_file: Output,
    settings: CdsSettings,
    split_like: float,
    *,
    trust_known_splits: bool = False,
) -> Iterator[tuple[str, History]]:
    """Yield each firm's history in order of ticker, with the flags that `days_file` records.

    With `trust_known_splits`, a return above `split_like` is not doubted if it is known to be free
    of splits, unless the options contradict the close at either end of it.
    """
    table = load_spreads(results.store, results.shards, list(TENORS.values()), settings)
    index, flags = DayIndex(table), ("cds_spike", "cds_curve_changed", "close_contradicts_options")
    flagged = np.zeros((len(flags), len(table)), bool)
    for block in csv_blocks(days_file.under(results.folder)):
        positions = index.require(block.assign(date=day_numbers(block.date)))
        flagged[:, positions] = [has_flag(block, flag) for flag in flags]
    table = table.assign(**dict(zip(flags, flagged, strict=True)))
    table["switches"] = table.cds_curve_changed.cumsum()
    for ticker, firm_days in table[table.close > 0].groupby("ticker"):
        days, close = (
            firm_days.date.to_numpy().astype("datetime64[D]").astype(int),
            firm_days.close.to_numpy(),
        )
        return_days, returns = load_returns(results.store, str(ticker))
        trusted = None
        if trust_known_splits:
            wrong_days = days[firm_days.close_contradicts_options.to_numpy()]
            into_wrong_close = np.isin(return_days.astype(int), wrong_days)
            trusted = load_splits_known(results.store, str(ticker)) & ~into_wrong_close
            trusted[1:] &= ~into_wrong_close[:-1]
        spreads = firm_days[list(TENORS.values())].to_numpy()
        yield (
            str(ticker),
            History(
                days,
                close,
                price_path(days, close, return_days.astype(int), returns, split_like, trusted),
                np.log(np.where(spreads > 0, spreads, np.nan)),
                firm_days.switches.to_numpy(),
                firm_days.cds_spike.to_numpy(),
                firm_days.close_contradicts_options.to_numpy(),
            ),
        )


def price_path(
    days: np.ndarray,
    closes: Array,
    return_days: np.ndarray,
    returns: Array,
    split_like: float = SPLIT_LIKE,
    trusted: Mask | None = None,
) -> PricePath:
    """Build the log price from split-adjusted returns, or from closes where a return is missing.

    `trusted` marks the returns that are not taken for splits, however large they are.
    """
    suspect = np.abs(returns) > split_like
    if trusted is not None:
        suspect &= ~trusted
    before = return_days.searchsorted(days, "right")

    def sum_between_days(values: np.ndarray) -> Array:
        return np.diff(np.append(0, np.cumsum(values))[before])

    # The returns omit the move across a long gap, so the closes must give any step with such a gap.
    start = days[np.maximum(days.searchsorted(return_days) - 1, 0)]
    start = np.maximum(start, np.append(days[0], return_days[:-1]))
    returns_complete = np.isin(days[1:], return_days) & (
        sum_between_days(return_days - start > LONGEST_RETURN_DAYS) == 0
    )
    steps = np.where(returns_complete, sum_between_days(returns), np.diff(np.log(closes)))
    doubtful = np.where(returns_complete, sum_between_days(suspect), np.abs(steps) > split_like)
    return PricePath(np.append(0, np.cumsum(steps)), np.append(0, np.cumsum(doubtful)))
