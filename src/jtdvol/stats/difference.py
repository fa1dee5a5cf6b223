"""A test that a persistent panel has the same mean in two periods.

Each period's mean gets the cosine variance of `intervals` from its own days, so that a shift
between the periods is not taken for noise, and one period may be more volatile than the other. The
two variances are added. That leaves out the covariance of adjacent periods, which is positive for
a persistent series, and so errs towards finding no difference.
"""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, Self

import numpy as np

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import (
    FEW_NAMES,
    PERSISTENT_COSINE_COUNT,
    cosine_basis,
    is_long_enough,
    p_value,
    t_critical_value,
)

# A standard error below this fraction of the means is rounding error.
ROUNDING = 1e-9


class NoTest(Enum):
    """Why a difference has no test."""

    NO_DAYS = "no days"
    OVERLAP = "overlap"
    TOO_SHORT = "too short"
    CONSTANT = "constant"


@dataclass(frozen=True, eq=False)
class PeriodMean:
    """All that the test needs from one period, so that many pairs cost little more than one."""

    mean: float = np.nan
    count: int = 0
    span: tuple[np.datetime64, np.datetime64] | None = None
    """The first and the last date that have a value."""
    projections: Array | None = None
    """Each firm's part of the mean's error, projected on each cosine, with a column for each firm.
    It is None if the period is too short for a variance."""
    firm_errors: Array | None = None
    """Each firm's part of the mean's error, which is NaN for a firm that has no value."""

    @classmethod
    def of(
        cls,
        values: Array,
        firms: np.ndarray,
        dates: np.ndarray,
        firm_count: int,
        settings: BootstrapSettings,
    ) -> Self:
        """`firms` numbers each value's firm from 0, alike in both periods. NaN is left out."""
        kept = np.isfinite(values)
        if not kept.any():
            return cls()
        values, firms = values[kept], firms[kept]
        traded, date_rank = np.unique(dates[kept], return_inverse=True)
        mean, span = float(values.mean()), (traded[0], traded[-1])
        if not is_long_enough(traded, settings):
            return cls(mean, len(values), span)
        errors = (values - mean) / len(values)
        projections = [
            np.bincount(firms, errors * cosine[date_rank], firm_count)
            for cosine in cosine_basis(len(traded), PERSISTENT_COSINE_COUNT)
        ]
        present = np.bincount(firms, minlength=firm_count) > 0
        firm_errors = np.where(present, np.bincount(firms, errors, firm_count), np.nan)
        return cls(mean, len(values), span, np.array(projections), firm_errors)


class Difference(NamedTuple):
    difference: float
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan
    no_test: NoTest | None = None


def mean_difference(baseline: PeriodMean, other: PeriodMean, level: float) -> Difference:
    """Return the `other` mean less the `baseline` mean, with its interval and two-sided p-value.

    Student's t has the degrees of freedom of one period and not of both, which is right when one
    period supplies all of the variance, and cautious otherwise.
    """
    difference = other.mean - baseline.mean
    if baseline.span is None or other.span is None:
        return Difference(difference, no_test=NoTest.NO_DAYS)
    # Shared days cancel in the difference, and so few cosines cannot say how much variance is left.
    if baseline.span[0] <= other.span[1] and other.span[0] <= baseline.span[1]:
        return Difference(difference, no_test=NoTest.OVERLAP)
    if baseline.projections is None or other.projections is None:
        return Difference(difference, no_test=NoTest.TOO_SHORT)
    projections = np.vstack([baseline.projections, other.projections])
    variance = np.sum(projections.sum(1) ** 2) / PERSISTENT_COSINE_COUNT
    firm_errors = np.array([baseline.firm_errors, other.firm_errors])
    if (firm_count := np.isfinite(firm_errors).any(0).sum()) > FEW_NAMES:
        # Clustering the change, and not each mean, lets a firm's lasting level cancel.
        changes = np.diff(np.nan_to_num(firm_errors), axis=0)
        between = np.sum(changes**2) * firm_count / (firm_count - 1)
        # Both estimates include each firm's autocorrelation, so it is subtracted once.
        variance += max(between - np.sum(projections**2) / PERSISTENT_COSINE_COUNT, 0)
    if (error := float(np.sqrt(variance))) <= ROUNDING * max(abs(baseline.mean), abs(other.mean)):
        return Difference(difference, no_test=NoTest.CONSTANT)
    margin = t_critical_value(PERSISTENT_COSINE_COUNT, level) * error
    chance = p_value(difference / error, PERSISTENT_COSINE_COUNT)
    return Difference(difference, difference - margin, difference + margin, chance)
