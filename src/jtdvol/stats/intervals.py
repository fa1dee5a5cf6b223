"""Confidence intervals for the means of series that stay autocorrelated for months.

We use the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson (2018). It estimates
the long-run variance from the series' projections on a few low-frequency cosines, and takes
critical values from Student's t to allow for how few they are.
"""

import numpy as np
from scipy.special import chdtrc, ndtri, stdtr, stdtrit

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.models.arrays import Array

# Only the lowest frequencies capture all of an autocorrelation that lasts for months.
PERSISTENT_COSINE_COUNT = 3
FEWEST_DATES, MIN_BLOCKS = 12, 4
# More firms than this are treated as a random sample of firms. Up to this many are taken as fixed.
FEW_NAMES = 4


def cosine_basis(size: int, terms: int) -> Array:
    """Return the `terms` cosines of lowest frequency as rows, each of length `size`.

    They are scaled so that a row's product with a series has about the variance of the series' sum.
    """
    return np.sqrt(2) * np.cos(
        np.pi * np.outer(np.arange(1, terms + 1), np.arange(size) + 0.5) / size
    )


def default_cosine_count(size: float) -> int:
    """Return Lazarus et al.'s number of cosines for a weakly dependent series, such as returns."""
    return int(0.4 * size ** (2 / 3))


def t_critical_value(terms: int, level: float) -> float:
    """The two-sided critical value of Student's t, with one degree of freedom for each cosine."""
    return float(stdtrit(terms, (1 + level) / 2))


def p_value(statistic: float, terms: int) -> float:
    """The two-sided p-value of a t statistic, with one degree of freedom for each cosine."""
    return float(2 * stdtr(terms, -abs(statistic)))


def common_value_test(statistics: Array, terms: np.ndarray) -> float:
    """Return the p-value of the test that independent samples share one value of a parameter.

    `statistics` has a row of t statistics for each sample, and a column for each trial value.
    `terms` gives each row's degrees of freedom. Each statistic becomes the normal score of the same
    probability, and the least sum of squared scores is then chi-squared.
    """
    if len(statistics) < 2:
        return np.nan
    tails = np.maximum(stdtr(terms[:, None], -np.abs(statistics)), np.finfo(float).tiny)
    return float(chdtrc(len(statistics) - 1, np.sum(ndtri(tails) ** 2, axis=0).min()))


def mean_interval(
    values: Array, names: np.ndarray, dates: np.ndarray, settings: BootstrapSettings
) -> Array:
    """Return the low and high ends of a confidence interval for the mean of each column.

    `names` gives each row's firm as an integer, and NaN marks a value to leave out. A column gets
    no interval unless its values lie on at least `FEWEST_DATES` dates, which span at least
    `MIN_BLOCKS` times `settings.block_days` trading days.
    """
    ends = np.full((2, values.shape[1]), np.nan)
    traded, date = np.unique(dates, return_inverse=True)
    for i, column in enumerate(values.T):
        kept = np.isfinite(column)
        seen = np.bincount(date[kept], minlength=len(traded)) > 0
        if not is_long_enough(traded[seen], settings):
            continue
        mean, date_rank = column[kept].mean(), (np.cumsum(seen) - 1)[date[kept]]
        error = np.sqrt(
            _variance_of_sum((column[kept] - mean) / kept.sum(), names[kept], date_rank)
        )
        ends[:, i] = (
            mean
            + np.array([-1, 1]) * t_critical_value(PERSISTENT_COSINE_COUNT, settings.level) * error
        )
    return ends


def is_long_enough(dates: np.ndarray, settings: BootstrapSettings) -> bool:
    """Whether these sorted, distinct dates are enough to estimate the variance of a mean."""
    if len(dates) < FEWEST_DATES:
        return False
    return bool(np.busday_count(dates[0], dates[-1]) + 1 >= MIN_BLOCKS * settings.block_days)


def _variance_of_sum(contributions: Array, names: np.ndarray, date_rank: np.ndarray) -> float:
    """Estimate the variance of the sum of `contributions`, allowing for dependence through time.

    With many firms, the estimate is also clustered by firm, to allow for lasting firm effects.
    """
    cosines = cosine_basis(date_rank.max() + 1, PERSISTENT_COSINE_COUNT)
    by_name = np.array(
        [np.bincount(names, contributions * cosine[date_rank]) for cosine in cosines]
    )
    variance = np.mean(by_name.sum(1) ** 2)
    if (firm_count := np.count_nonzero(np.bincount(names))) > FEW_NAMES:
        between = np.sum(np.bincount(names, contributions) ** 2) * firm_count / (firm_count - 1)
        # Both estimates include each firm's own autocorrelation, so it is subtracted once.
        variance += max(between - np.sum(by_name**2) / PERSISTENT_COSINE_COUNT, 0)
    return float(variance)


def interval_note(settings: BootstrapSettings) -> str:
    return (
        f"Intervals are {100 * settings.level:g}% ones that allow for dependence over months and "
        f"across names. A sample gets none unless it spans {MIN_BLOCKS * settings.block_days} "
        f"trading days and has {FEWEST_DATES} dates."
    )
