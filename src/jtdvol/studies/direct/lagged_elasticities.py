"""Measure the elasticity of a firm's CDS spreads to its stock, allowing for quotes that lag.

Each change in a log spread is regressed on the stock's return and on the returns before it, and the
elasticity is the sum of those slopes. The window of returns is doubled while its older half still
matters.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import cosine_basis, default_cosine_count
from jtdvol.stats.regression import summed_slope
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import History

# The window of earlier returns is in trading days for daily quotes, and otherwise in calendar days.
DAILY_LAGS, LAG_DAYS = 10, 28
MOST_DOUBLINGS = 2
# The window is doubled if the slopes in its older half sum to more than this many standard errors.
LATE_RESPONSE_T_VALUE = 3.0
FEWEST_CHANGES = 60
# A stock with a lower annual volatility moves too little to give an elasticity.
MIN_STOCK_VOL = 0.03


class Observed(NamedTuple):
    """One firm's observed elasticities, with a value or a column for each of `TENORS`."""

    elasticity: Array
    days: np.ndarray
    influence: Array
    """The contribution to the elasticity's error of the change that ends on each of `days`."""
    changes: np.ndarray
    dropped: np.ndarray
    """The number of changes dropped for a possible split, a change of contract, or a gap."""
    reasons: list[str]
    """The reason why each tenor has no elasticity, or an empty string if it has one."""
    lags: int
    """The number of earlier returns in the regression."""


def observe(history: History) -> Observed:
    found, still_moving = _observe(history, 1)
    for n in range(1, MOST_DOUBLINGS + 1):
        if not still_moving:
            break
        longer, still_moving = _observe(history, 2**n)
        if longer.reasons != found.reasons:
            break
        found = longer
    return found


def _observe(history: History, stretch: int) -> tuple[Observed, bool]:
    """Run the regressions with a window that is `stretch` times the shortest one.

    The second result says whether spreads still respond to the returns in the window's older half.
    """
    quoted = np.isfinite(history.log_spreads).any(1) & ~history.spike
    days, returns = history.days[quoted], np.diff(history.path.log_price[quoted])
    changes = np.diff(history.log_spreads[quoted], axis=0)
    step = float(np.median(np.diff(days))) if len(days) > 1 else 1.0
    lags = stretch * (DAILY_LAGS if step < 4 else int(np.ceil(LAG_DAYS / step)))
    design, comparable = np.zeros((len(returns), lags + 2)), np.zeros(len(returns), bool)
    if len(returns) > lags:
        design[lags:, 0], design[lags:, 1:] = 1, sliding_window_view(returns, lags + 1)
        doubts = history.path.doubts[quoted]
        comparable[lags:] = doubts[lags + 1 :] == doubts[: -lags - 1]
        comparable &= (np.diff(history.switches[quoted]) == 0) & (np.diff(days) <= 1.5 * step + 3)
    given = np.isfinite(changes)
    used = given & comparable[:, None]
    elasticity, influence = np.full(len(TENORS), np.nan), np.zeros(changes.shape)
    reasons, late_response, late_influence = [], 0.0, np.zeros(len(returns))
    for k, rows in enumerate(used.T):
        x, y = design[rows], changes[rows, k]
        reasons.append(_why_not(x, y, step))
        if not reasons[-1]:
            elasticity[k], influence[rows, k] = summed_slope(x, y)
            total, parts = summed_slope(x, y, slice(1, 1 + max(lags // 2, 1)))
            late_response += total
            late_influence[rows] += parts
    dropped = (given & ~used)[lags:].sum(0)
    terms = max(default_cosine_count(len(returns)), 1)
    error = np.sqrt(np.mean((cosine_basis(len(returns), terms) @ late_influence) ** 2))
    found = Observed(elasticity, days[1:], influence, used.sum(0), dropped, reasons, lags)
    return found, bool(
        late_response * np.sign(np.nansum(elasticity)) > LATE_RESPONSE_T_VALUE * error
    )


def _why_not(design: Array, changes: Array, step: float) -> str:
    if len(changes) < FEWEST_CHANGES:
        return f"fewer than {FEWEST_CHANGES} usable changes in the spread"
    steps_a_year = 252 if step < 4 else 365 / step
    if design[:, -1].std() * np.sqrt(steps_a_year) < MIN_STOCK_VOL:
        return "the stock hardly moves"
    return (
        "" if np.count_nonzero(changes) >= len(changes) / 10 else "the spread hardly ever changes"
    )
