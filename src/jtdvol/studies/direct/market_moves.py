"""The market's moves over each of a firm's steps, for the estimate of p that controls for them.

A shock that lowers all stocks and widens all spreads would otherwise be taken for the response of
one firm's hazard to its stock.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

from jtdvol.data.store import load_returns, load_splits_known
from jtdvol.errors import InputError
from jtdvol.models.arrays import Array
from jtdvol.studies.common.history import LONGEST_RETURN_DAYS, History
from jtdvol.studies.direct.lagged_elasticities import usable_days

FEWEST_OTHER_FIRMS = 3


class MarketMoves(Protocol):
    @property
    def label(self) -> str:
        """What stands for the market."""

    def over_steps(self, history: History) -> Array:
        """Return a row for each step between the firm's usable days, with NaN where unknown."""


class IndexMoves:
    """The log returns of an index."""

    def __init__(self, label: str, days: np.ndarray, returns: Array) -> None:
        """`days` dates each return by its later close. A NaN marks a return that is in doubt."""
        self.label, self._days = label, days
        self._level = np.cumsum(np.nan_to_num(returns))
        # The store has no return across a long gap, so levels on its two sides are not comparable.
        after_gap = np.diff(days, prepend=days[0]) > LONGEST_RETURN_DAYS
        self._breaks = np.cumsum(after_gap | np.isnan(returns))

    @classmethod
    def load(cls, store: Path, ticker: str, split_like: float) -> "IndexMoves":
        days, returns = load_returns(store, ticker)
        if not len(days):
            raise InputError(
                f"estimate_p.market_index: the input files have no closes for {ticker}. Add them, "
                "and if the config lists `tickers`, list the index there too"
            )
        doubtful = (np.abs(returns) > split_like) & ~load_splits_known(store, ticker)
        return cls(ticker, days.astype(int), np.where(doubtful, np.nan, returns))

    def over_steps(self, history: History) -> Array:
        days = history.days[usable_days(history)]
        return _moves(self._days, self._level, self._breaks, days[:-1], days[1:])[:, None]


class OtherFirms:
    """The mean log return of the run's other firms, and the mean change in their log spreads."""

    label = "other firms"

    def __init__(self, histories: Sequence[History]) -> None:
        # The sums over all firms are taken once, and each firm's part is subtracted when it asks.
        self._steps = np.unique(np.concatenate([_steps(history) for history in histories]))
        self._sums, self._counts = np.zeros((len(self._steps), 2)), np.zeros(len(self._steps))
        for history in histories:
            moves = _firm_moves(history, self._steps)
            self._sums += np.nan_to_num(moves)
            self._counts += np.isfinite(moves[:, 0])

    def over_steps(self, history: History) -> Array:
        steps = _steps(history)
        rows, moves = self._steps.searchsorted(steps), _firm_moves(history, steps)
        others = self._counts[rows] - np.isfinite(moves[:, 0])
        others[others < FEWEST_OTHER_FIRMS] = np.nan
        return (self._sums[rows] - np.nan_to_num(moves)) / others[:, None]


def _steps(history: History) -> np.ndarray:
    """Return the first and the last day of each step, as one record that can be sorted."""
    days = history.days[usable_days(history)]
    steps = np.empty(len(days[1:]), [("start", int), ("end", int)])
    steps["start"], steps["end"] = days[:-1], days[1:]
    return steps


def _firm_moves(history: History, steps: np.ndarray) -> Array:
    """Return a firm's log return and its tenors' mean log change, or NaN if either is unknown."""
    usable, moves = usable_days(history), np.full((len(steps), 2), np.nan)
    if usable.any():
        levels = np.column_stack([history.path.log_price, history.log_spreads])[usable]
        breaks = (history.path.doubts + history.switches)[usable]
        changes = _moves(history.days[usable], levels, breaks, steps["start"], steps["end"])
        known = np.isfinite(changes[:, 1:]).any(1)
        moves[known] = np.column_stack([changes[known, 0], np.nanmean(changes[known, 1:], axis=1)])
    return moves


def _moves(
    days: np.ndarray, levels: Array, breaks: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> Array:
    """Return the changes in `levels`, or NaN if an end is not in `days` or a break lies between."""
    first, last = (np.minimum(days.searchsorted(d), len(days) - 1) for d in (starts, ends))
    changes = levels[last] - levels[first]
    changes[(days[first] != starts) | (days[last] != ends) | (breaks[first] != breaks[last])] = (
        np.nan
    )
    return changes
