"""Forecast a firm's CDS spreads from the stock's close on the day that is forecast.

No forecast sees any other later data, not even the closes in between.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from jtdvol.models.arrays import Array
from jtdvol.studies.common.history import History

# A forecast learns from at most `WINDOW` earlier changes, and needs at least `FEWEST_CHANGES`.
WINDOW, FEWEST_CHANGES = 120, 20
# Each candidate lag is the fraction of a move that a quote has still to make after each step.
LAG_FRACTIONS = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8)
# A larger step in the log price may be a split that nothing reveals. A forecast across such a step
# is scored like any other, but later forecasts do not learn from it.
LARGEST_STEP_LEARNT = 0.19


def cds_errors(history: History, elasticity: Array, later: np.ndarray) -> dict[str, Array]:
    """Return each forecast's errors in the log spreads, by day and tenor, with NaN for none.

    `elasticity` is the model's on each day. `later` holds the index of the day that is forecast, or
    -1 if there is no such day.
    """
    now = np.arange(len(later))
    actual, moved = _changes(history, now, later)
    steps = np.diff(history.path.log_price, prepend=history.path.log_price[0])
    doubtful = np.abs(steps) > LARGEST_STEP_LEARNT
    past = _Past(np.where(doubtful, 0, steps), np.cumsum(doubtful))
    return {
        "model": actual - elasticity * _lagging_move(history, past, elasticity, later)[:, None],
        "no_change": actual,
        "regression": actual - _regression(actual, moved, past, later),
        "model_without_lag": actual - elasticity * moved[:, None],
    }


class _Past(NamedTuple):
    """The stock's path as the forecasts learn from it."""

    steps: Array
    """The change in the log price that ends on each day, or zero if it is too large to trust."""
    doubts: np.ndarray
    """The running count of the steps that are too large."""


def _changes(history: History, start: np.ndarray, end: np.ndarray) -> tuple[Array, Array]:
    """Return the changes in the log spreads and in the log price from `start` to `end`.

    A change in a spread is NaN if it spans a switch of contract.
    """
    comparable = (end >= 0) & (start >= 0) & (history.switches[start] == history.switches[end])
    spreads = history.log_spreads[end] - history.log_spreads[start]
    log_price = history.path.log_price
    return np.where(comparable[:, None], spreads, np.nan), log_price[end] - log_price[start]


def _window_sums(values: Array, known: np.ndarray) -> Array:
    """For each count n in `known`, sum the last `WINDOW` of the first n rows of `values`."""
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return totals[known] - totals[np.maximum(known - WINDOW, 0)]


def _lagging_move(history: History, past: _Past, elasticity: Array, later: np.ndarray) -> Array:
    """Return the part of the stock's moves that the quotes will show by the day that is forecast.

    The lag is the one that best fits the spreads' earlier changes. The closes in between are not
    known, so the move to the later close is taken to come in equal steps.
    """
    now = np.arange(len(later))
    earlier, _ = _changes(history, now - 1, now)
    earlier[past.doubts != past.doubts[now - 1]] = np.nan
    smoothed_steps = np.array([lfilter([1 - x], [1, -x], past.steps) for x in LAG_FRACTIONS]).T
    given, slope = np.isfinite(earlier), np.nan_to_num(elasticity)[..., None]
    products = _window_sums(np.nan_to_num(earlier)[..., None] * smoothed_steps[:, None], now + 1)
    squares = _window_sums(given[..., None] * smoothed_steps[:, None] ** 2, now + 1)
    best = (slope**2 * squares - 2 * slope * products).sum(1).argmin(1)
    best[_window_sums(given.any(1).astype(float), now + 1) < FEWEST_CHANGES] = 0
    lag, step_count = np.array(LAG_FRACTIONS)[best], np.maximum(later - now, 1)
    # Of a step that the quotes show today, this multiple is still to come within the horizon.
    to_come = lag * (1 - lag**step_count) / (1 - lag)
    _, moved = _changes(history, now, later)
    return moved * (1 - to_come / step_count) + to_come * smoothed_steps[now, best]


def _regression(actual: Array, moved: Array, past: _Past, later: np.ndarray) -> Array:
    """Forecast the spreads' changes by a rolling regression that is fitted to earlier changes.

    The regressors are the stock's move, and its move over the same number of steps before that.
    """
    now, price = np.arange(len(later)), np.cumsum(past.steps)
    before = price - price[np.clip(2 * now - later, 0, now)]
    x = np.column_stack([moved, before])
    pairs = np.flatnonzero((later >= 0) & (past.doubts == past.doubts[later]))
    ended, given = later[pairs].searchsorted(now, "right"), np.isfinite(actual[pairs])
    squares = _window_sums(np.einsum("nk,ni,nj->nkij", given, x[pairs], x[pairs]), ended)
    products = _window_sums(np.nan_to_num(actual[pairs])[..., None] * x[pairs, None], ended)
    slopes = np.linalg.solve(squares + 1e-10 * np.eye(2), products[..., None])[..., 0]
    enough = _window_sums(given.astype(float), ended) >= FEWEST_CHANGES
    return np.where(enough, np.vecdot(slopes, x[:, None]), np.nan)
