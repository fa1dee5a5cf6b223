"""Intervals for means of series that stay correlated for months.

The variance of a mean is read from the series' slowest cosines, and Student's t allows for how few
they are: the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson (2018).
"""

import numpy as np
from scipy.special import stdtr, stdtrit

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.models.arrays import Array

# Only the slowest cosines see the whole of a dependence that lasts for months.
PERSISTENT_TERMS = 3
FEWEST_DATES, MIN_BLOCKS = 12, 4
# With more names than this they are a sample of firms, and with fewer they are the firms studied.
FEW_NAMES = 4


def cosine_basis(size: int, terms: int) -> Array:
    """A row for each term. Times a series of `size`, each has the variance of the series' sum."""
    return np.sqrt(2) * np.cos(
        np.pi * np.outer(np.arange(1, terms + 1), np.arange(size) + 0.5) / size
    )


def default_cosine_count(size: float) -> int:
    """Those authors' rule, for a series such as returns, which soon forgets."""
    return int(0.4 * size ** (2 / 3))


def t_critical_value(terms: int, level: float) -> float:
    """The two-sided critical value of Student's t, with one degree of freedom for each cosine."""
    return float(stdtrit(terms, (1 + level) / 2))


def p_value(statistic: float, terms: int) -> float:
    """Two-sided."""
    return float(2 * stdtr(terms, -abs(statistic)))


def mean_interval(
    values: Array, names: np.ndarray, dates: np.ndarray, settings: BootstrapSettings
) -> Array:
    """The low and high end for each column's mean. `names` number the rows' tickers.

    NaN marks a value that was not kept. A column gets no interval unless its values lie on
    `FEWEST_DATES` dates, which span `MIN_BLOCKS` blocks.
    """
    ends = np.full((2, values.shape[1]), np.nan)
    traded, date = np.unique(dates, return_inverse=True)
    for i, column in enumerate(values.T):
        kept = np.isfinite(column)
        seen = np.bincount(date[kept], minlength=len(traded)) > 0
        if seen.sum() < FEWEST_DATES:
            continue
        if np.busday_count(*traded[seen][[0, -1]]) + 1 < MIN_BLOCKS * settings.block_days:
            continue
        mean, rank = column[kept].mean(), (np.cumsum(seen) - 1)[date[kept]]
        error = np.sqrt(_variance((column[kept] - mean) / kept.sum(), names[kept], rank))
        ends[:, i] = (
            mean + np.array([-1, 1]) * t_critical_value(PERSISTENT_TERMS, settings.level) * error
        )
    return ends


def _variance(parts: Array, names: np.ndarray, rank: np.ndarray) -> float:
    """Of the sum of `parts`: through time, and for many names, what lasts within a name too."""
    waves = cosine_basis(rank.max() + 1, PERSISTENT_TERMS)
    by_name = np.array([np.bincount(names, parts * wave[rank]) for wave in waves])
    variance = np.mean(by_name.sum(1) ** 2)
    if (count := np.count_nonzero(np.bincount(names))) > FEW_NAMES:
        between = np.sum(np.bincount(names, parts) ** 2) * count / (count - 1)
        # Each name's own wandering is in both.
        variance += max(between - np.sum(by_name**2) / PERSISTENT_TERMS, 0)
    return float(variance)


def interval_note(settings: BootstrapSettings) -> str:
    return (
        f"Intervals are {100 * settings.level:g}% ones that allow for dependence over months and "
        f"across names. A sample gets none unless it spans {MIN_BLOCKS * settings.block_days} "
        f"trading days and has {FEWEST_DATES} dates."
    )
