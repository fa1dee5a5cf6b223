"""Measure the elasticity of a firm's CDS spreads to its stock, allowing for quotes that lag.

Each change in a log spread is regressed on the stock's return and on the returns before it, and the
elasticity is the sum of those slopes. The window of returns is doubled while its older half still
matters.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from jtdvol.models.arrays import Array, Mask
from jtdvol.stats.intervals import cosine_basis, default_cosine_count
from jtdvol.stats.regression import summed_slope
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import History
from jtdvol.studies.common.time_windows import Window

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

    @property
    def terms(self) -> int:
        """The number of cosines behind `covariance`, which is its degrees of freedom."""
        return max(default_cosine_count(self.changes.max()), 1)

    def covariance(self) -> Array:
        projections = cosine_basis(len(self.days), self.terms) @ self.influence
        return projections.T @ projections / self.terms


def usable_days(history: History) -> Mask:
    """Mark the days between which changes are measured."""
    return np.isfinite(history.log_spreads).any(1) & ~history.spike


@dataclass(frozen=True, eq=False)
class Changes:
    """One firm's regression data, with a row for each step from one usable day to the next."""

    days: np.ndarray
    """The day on which each step ends."""
    log_spreads: Array
    """The changes in the log spreads, with a column for each of `TENORS`."""
    design: Array
    """A constant, the stock's earlier returns from the oldest on, and its return over the step."""
    comparable: Mask
    """False for a change near a possible split, or across a gap or a switch of contract."""
    has_lags: Mask
    """False for the first steps, which have too few returns before them."""
    step: float
    """The median length of a step, in days."""
    lags: int

    @classmethod
    def of(cls, history: History) -> "Changes":
        """Choose the shortest window of returns after which the spreads have stopped responding."""
        chosen = cls._with_window(history, 1)
        for n in range(1, MOST_DOUBLINGS + 1):
            if not chosen._still_moving():
                break
            longer = cls._with_window(history, 2**n)
            if longer.observed.reasons != chosen.observed.reasons:
                break
            chosen = longer
        return chosen

    @classmethod
    def _with_window(cls, history: History, stretch: int) -> "Changes":
        """Use a window of returns that is `stretch` times the shortest one."""
        quoted = usable_days(history)
        days, returns = history.days[quoted], np.diff(history.path.log_price[quoted])
        step = float(np.median(np.diff(days))) if len(days) > 1 else 1.0
        lags = stretch * (DAILY_LAGS if step < 4 else int(np.ceil(LAG_DAYS / step)))
        design, comparable = np.zeros((len(returns), lags + 2)), np.zeros(len(returns), bool)
        if len(returns) > lags:
            design[lags:, 0], design[lags:, 1:] = 1, sliding_window_view(returns, lags + 1)
            doubts = history.path.doubts[quoted]
            comparable[lags:] = doubts[lags + 1 :] == doubts[: -lags - 1]
            comparable &= np.diff(history.switches[quoted]) == 0
            comparable &= np.diff(days) <= 1.5 * step + 3
        changes, has_lags = np.diff(history.log_spreads[quoted], axis=0), design[:, 0] == 1
        return cls(days[1:], changes, design, comparable, has_lags, step, lags)

    @cached_property
    def observed(self) -> Observed:
        return self._regress(np.empty((len(self.days), 0)))

    def within(self, window: Window) -> "Changes":
        """Keep the changes that end in one period, with the whole sample's window of returns."""
        rows = window.holds(self.days)
        arrays = ("days", "log_spreads", "design", "comparable", "has_lags")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    def controlled(self, market: Array) -> Observed:
        """Measure the elasticities with the market's present and earlier moves held fixed.

        `market` has a row for each step and a column for each kind of move. A change is dropped if
        a move in its window is NaN. To save degrees of freedom, the earlier moves are summed over
        spans that double in length.
        """
        padded = np.vstack([np.full((self.lags + 1, market.shape[1]), np.nan), market])
        latest_first = sliding_window_view(padded, self.lags + 1, axis=0)[1:, :, ::-1]
        starts = [0, *(2**n for n in range(self.lags.bit_length()))]
        sums = np.add.reduceat(latest_first, starts, axis=2)
        return self._regress(sums.reshape(len(market), market.shape[1] * len(starts)))

    def _regress(self, controls: Array) -> Observed:
        given = np.isfinite(self.log_spreads)
        used = given & (self.comparable & np.isfinite(controls).all(1))[:, None]
        design, returns = np.hstack([self.design, controls]), slice(1, self.lags + 2)
        elasticity, influence, reasons = np.full(len(TENORS), np.nan), np.zeros(given.shape), []
        for k, rows in enumerate(used.T):
            changes = self.log_spreads[rows, k]
            reasons.append(_why_not(self.design[rows], changes, self.step))
            if not reasons[-1]:
                elasticity[k], influence[rows, k] = summed_slope(design[rows], changes, returns)
        dropped = (given & ~used)[self.has_lags].sum(0)
        return Observed(elasticity, self.days, influence, used.sum(0), dropped, reasons, self.lags)

    def _still_moving(self) -> bool:
        """Say whether the spreads still respond to the returns in the window's older half."""
        older = slice(1, 1 + max(self.lags // 2, 1))
        response, influence = 0.0, np.zeros(len(self.days))
        for changes, reason in zip(self.log_spreads.T, self.observed.reasons, strict=True):
            if not reason:
                rows = np.isfinite(changes) & self.comparable
                total, parts = summed_slope(self.design[rows], changes[rows], older)
                response += total
                influence[rows] += parts
        terms = max(default_cosine_count(len(self.days)), 1)
        error = np.sqrt(np.mean((cosine_basis(len(self.days), terms) @ influence) ** 2))
        direction = np.sign(np.nansum(self.observed.elasticity))
        return bool(response * direction > LATE_RESPONSE_T_VALUE * error)


def _why_not(design: Array, changes: Array, step: float) -> str:
    if len(changes) < FEWEST_CHANGES:
        return f"fewer than {FEWEST_CHANGES} usable changes in the spread"
    steps_a_year = 252 if step < 4 else 365 / step
    if design[:, -1].std() * np.sqrt(steps_a_year) < MIN_STOCK_VOL:
        return "the stock hardly moves"
    return (
        "" if np.count_nonzero(changes) >= len(changes) / 10 else "the spread hardly ever changes"
    )
