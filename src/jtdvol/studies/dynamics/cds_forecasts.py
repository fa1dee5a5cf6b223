"""Forecast a firm's CDS spreads from the stock's later prices, and from no other later data."""

import numpy as np
from scipy.signal import lfilter

from jtdvol.models.arrays import Array
from jtdvol.studies.common.history import History

# A forecast learns from at most `WINDOW` earlier changes, and needs at least `FEWEST_CHANGES`.
WINDOW, FEWEST_CHANGES = 120, 20
# Each candidate lag is the fraction of a move that a quote has still to make after each step.
LAG_FRACTIONS = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8)


def cds_errors(history: History, elasticity: Array, later: np.ndarray) -> dict[str, Array]:
    """Return each forecast's errors in the log spreads, by day and tenor, with NaN for none.

    `elasticity` is the model's on each day. `later` holds the index of the day that is forecast, or
    -1 if there is no such day.
    """
    price, now = history.path.log_price, np.arange(len(later))
    actual, moved = _changes(history, now, later)
    return {
        "model": actual - elasticity * _lagging_move(history, elasticity, later)[:, None],
        "no_change": actual,
        "regression": actual - _regression(actual, moved, price, later),
        "model_without_lag": actual - elasticity * moved[:, None],
    }


def _changes(history: History, start: np.ndarray, end: np.ndarray) -> tuple[Array, Array]:
    """Return the changes in the log spreads and in the log price from `start` to `end`.

    A change in a spread is NaN if it spans a possible split or a switch of contract.
    """
    breaks = history.path.doubts + history.switches
    comparable = (end >= 0) & (start >= 0) & (breaks[start] == breaks[end])
    spreads = history.log_spreads[end] - history.log_spreads[start]
    log_price = history.path.log_price
    return np.where(comparable[:, None], spreads, np.nan), log_price[end] - log_price[start]


def _window_sums(values: Array, known: np.ndarray) -> Array:
    """For each count n in `known`, sum the last `WINDOW` of the first n rows of `values`."""
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return totals[known] - totals[np.maximum(known - WINDOW, 0)]


def _lagging_move(history: History, elasticity: Array, later: np.ndarray) -> Array:
    """Return the stock's move, smoothed by the lag that best fits the spreads' earlier changes."""
    now = np.arange(len(later))
    past, steps = _changes(history, now - 1, now)
    steps[np.diff(history.path.doubts, prepend=-1) != 0] = 0
    smoothed_steps = np.array([lfilter([1 - lag], [1, -lag], steps) for lag in LAG_FRACTIONS]).T
    given, slope = np.isfinite(past), np.nan_to_num(elasticity)[..., None]
    products = _window_sums(np.nan_to_num(past)[..., None] * smoothed_steps[:, None], now + 1)
    squares = _window_sums(given[..., None] * smoothed_steps[:, None] ** 2, now + 1)
    best = (slope**2 * squares - 2 * slope * products).sum(1).argmin(1)
    best[_window_sums(given.any(1).astype(float), now + 1) < FEWEST_CHANGES] = 0
    level = np.cumsum(smoothed_steps, axis=0)
    return level[later, best] - level[now, best]


def _regression(actual: Array, moved: Array, price: Array, later: np.ndarray) -> Array:
    """Forecast the spreads' changes by a rolling regression that is fitted to earlier changes.

    The regressors are the stock's move, and its move over the same number of steps before that.
    """
    now = np.arange(len(later))
    before = price - price[np.clip(2 * now - later, 0, now)]
    x, pairs = np.column_stack([moved, before]), np.flatnonzero(later >= 0)
    ended, given = later[pairs].searchsorted(now, "right"), np.isfinite(actual[pairs])
    squares = _window_sums(np.einsum("nk,ni,nj->nkij", given, x[pairs], x[pairs]), ended)
    products = _window_sums(np.nan_to_num(actual[pairs])[..., None] * x[pairs, None], ended)
    slopes = np.linalg.solve(squares + 1e-10 * np.eye(2), products[..., None])[..., 0]
    enough = _window_sums(given.astype(float), ended) >= FEWEST_CHANGES
    return np.where(enough, np.vecdot(slopes, x[:, None]), np.nan)
