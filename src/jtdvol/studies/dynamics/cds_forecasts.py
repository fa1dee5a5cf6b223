"""Forecasts of a name's later CDS spreads, given the stock's later price and nothing else later."""

import numpy as np
from scipy.signal import lfilter

from jtdvol.models.arrays import Array
from jtdvol.studies.common.history import History

# Earlier changes: the most that a forecast learns from, and the fewest.
WINDOW, FEWEST = 120, 20
# The part of a move that a lagging quote has still to make after each step.
LAGS = (0.0, 0.2, 0.35, 0.5, 0.65, 0.8)


def cds_errors(history: History, elasticity: Array, later: np.ndarray) -> dict[str, Array]:
    """Each forecast's errors in the log spreads, by day and tenor, or NaN.

    `elasticity` is the model's on each day, and `later` the place of the day forecast, or -1.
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
    """In the log spreads, which are NaN over a doubtful step, and in the log price."""
    breaks = history.path.doubts + history.switches
    sound = (end >= 0) & (start >= 0) & (breaks[start] == breaks[end])
    spreads = history.log_spreads[end] - history.log_spreads[start]
    return np.where(sound[:, None], spreads, np.nan), history.path.log_price[
        end
    ] - history.path.log_price[start]


def _recent(values: Array, known: np.ndarray) -> Array:
    """For each count in `known`, the sum of the last `WINDOW` of that many first rows."""
    totals = np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
    return totals[known] - totals[np.maximum(known - WINDOW, 0)]


def _lagging_move(history: History, elasticity: Array, later: np.ndarray) -> Array:
    """The stock's move as the quotes will feel it, at the lag that best fits their past."""
    now = np.arange(len(later))
    past, steps = _changes(history, now - 1, now)
    steps[np.diff(history.path.doubts, prepend=-1) != 0] = 0
    felt = np.array([lfilter([1 - lag], [1, -lag], steps) for lag in LAGS]).T
    given, slope = np.isfinite(past), np.nan_to_num(elasticity)[..., None]
    products = _recent(np.nan_to_num(past)[..., None] * felt[:, None], now + 1)
    squares = _recent(given[..., None] * felt[:, None] ** 2, now + 1)
    best = (slope**2 * squares - 2 * slope * products).sum(1).argmin(1)
    best[_recent(given.any(1).astype(float), now + 1) < FEWEST] = 0
    level = np.cumsum(felt, axis=0)
    return level[later, best] - level[now, best]


def _regression(actual: Array, moved: Array, price: Array, later: np.ndarray) -> Array:
    """On the stock's move and on its move over as many steps before, fitted to earlier changes."""
    now = np.arange(len(later))
    before = price - price[np.clip(2 * now - later, 0, now)]
    x, pairs = np.column_stack([moved, before]), np.flatnonzero(later >= 0)
    ended, given = later[pairs].searchsorted(now, "right"), np.isfinite(actual[pairs])
    squares = _recent(np.einsum("nk,ni,nj->nkij", given, x[pairs], x[pairs]), ended)
    products = _recent(np.nan_to_num(actual[pairs])[..., None] * x[pairs, None], ended)
    slopes = np.linalg.solve(squares + 1e-10 * np.eye(2), products[..., None])[..., 0]
    enough = _recent(given.astype(float), ended) >= FEWEST
    return np.where(enough, np.vecdot(slopes, x[:, None]), np.nan)
