"""Match the model's elasticities of CDS spreads to the observed ones, and pool across firms.

The estimate of the hazard's power p is the value at which the two sets match. The model's come
from the refitted days, each of which is fitted at several values of p. They are least certain at
long tenors, which depend on σ beyond the quoted options.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import fdtrc

from jtdvol.config.run import PAPER_POWER
from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import (
    FEW_NAMES,
    cosine_basis,
    default_cosine_count,
    p_value,
    t_critical_value,
)
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.direct.collect_variants import ELASTICITIES
from jtdvol.studies.direct.lagged_elasticities import Observed

TOGETHER = "all"
NO_BOUND = "the moves of the spread put no bound on p"
NO_LOW_END = "the interval has no lower end, since the model's elasticity levels off"
# The model does not exist for p above zero. Its elasticities are extrapolated there, so that the
# interval of an estimate near zero is not cut short.
P_GRID = np.linspace(-6, 3, 901)
# The model's elasticity has a relative standard error of 1%, plus 1% for each year of tenor.
MODEL_ERROR = 0.01 + 0.01 * np.array([*TENORS.values()]) / 12
# This error is added to each tenor's elasticity, so that no tenor is treated as exact.
MIN_ELASTICITY_ERROR = 0.02
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Modelled:
    """The model's mean elasticities over one firm's refitted days. The last axis is `TENORS`."""

    curves: Array
    """The elasticities at each value of p in `P_GRID`."""
    errors: Array
    """The standard errors of `curves`."""
    at_run_p: Array
    days: int

    @classmethod
    def of(cls, variants: pd.DataFrame) -> "Modelled | None":
        """Average one firm's refits, or return None if fewer than three values of p are left.

        A value of p is kept if it was fitted on at least half as many days as any other, and a day
        is kept if it was fitted at all of those values. A day with warnings can have an extreme
        elasticity, so it is used only if every day has warnings.
        """
        without_warnings = variants.sound.astype(bool)
        variants = variants[without_warnings] if without_warnings.any() else variants
        columns = list(ELASTICITIES)
        p_refits = variants[(variants.choice == "p") & (variants.status == "ok")]
        counts = p_refits.groupby("value").size()
        p_refits = p_refits[p_refits.value.isin(counts.index[counts >= counts.max() / 2])]
        p_refits = p_refits[
            p_refits.groupby("date", observed=True).value.transform("size")
            == p_refits.value.nunique()
        ]
        if p_refits.value.nunique() < 3:
            return None
        means = p_refits.groupby("value")[columns].mean()
        curves = np.column_stack([_elasticity_curve(means[name]) for name in columns])
        kept_variants = variants[variants.date.isin(p_refits.date)]
        fitted = kept_variants[kept_variants.choice == "as fitted"].set_index("date")[columns]

        def relative_error(choice: str) -> Array:
            """Treat the largest move under an assumption as two standard errors."""
            refits = kept_variants[kept_variants.choice == choice].set_index("date")[columns]
            moved = (
                (refits - fitted.reindex(refits.index)).abs().groupby("date", observed=True).max()
            )
            if choice == "shape":  # It moves nothing on a day with a whole curve.
                moved = moved.reindex(fitted.index).fillna(0)
            return (moved.mean() / 2 / fitted.mean().abs().clip(lower=0.1)).fillna(0).to_numpy()

        by_assumptions = np.hypot(relative_error("tail"), relative_error("shape"))
        # The observed elasticities cover all days, and the refitted days are only a sample.
        sampling_errors = p_refits.groupby("value")[columns].sem().fillna(0)
        by_days = np.column_stack(
            [np.interp(P_GRID, sampling_errors.index, sampling_errors[n]) for n in columns]
        )
        errors = np.hypot(curves * np.hypot(MODEL_ERROR, by_assumptions), by_days)
        return cls(curves, errors, fitted.mean().to_numpy(), p_refits.date.nunique())

    def with_premium(self, liquidity_share: float) -> "Modelled":
        """Return the elasticities of spreads of which this share does not move with the stock."""
        scaled = (
            (1 - liquidity_share) * part for part in (self.curves, self.errors, self.at_run_p)
        )
        curves, errors, at_run_p = scaled
        return Modelled(curves, errors, at_run_p, self.days)


def _elasticity_curve(means: pd.Series) -> Array:
    """Interpolate the refits' means monotonically over `P_GRID`, and extrapolate them linearly."""
    if means.isna().any():
        return np.full(len(P_GRID), np.nan)
    line = PchipInterpolator(means.index, means)
    inside = np.clip(P_GRID, means.index[0], means.index[-1])
    return line(inside) + line(inside, 1) * (P_GRID - inside)


class Match(NamedTuple):
    """One firm's estimate of p, with the parts of its error that pooling across firms needs."""

    p: float
    influence: Array
    """The contribution of each change in the spreads to the estimate's error."""
    model_error: float


class Matched(NamedTuple):
    """The estimates from one set of observed elasticities. The keys are tenors and `TOGETHER`."""

    observed: Observed
    rows: dict[str, Row]
    matches: dict[str, Match | None]
    tenors: "Tenors | None"


def match_elasticities(observed: Observed, modelled: Modelled | None, level: float) -> Matched:
    """Estimate p from each quoted tenor and from all of them together, or say why not."""
    labels, covariance = [*TENORS], observed.covariance()
    rows: dict[str, Row] = {}
    usable = []
    for k in np.flatnonzero(observed.changes + observed.dropped).tolist():
        row = rows[labels[k]] = {"reason": observed.reasons[k], "lags": observed.lags}
        row |= {"changes": observed.changes[k], "changes_dropped": observed.dropped[k]}
        if not observed.reasons[k]:
            row |= {"observed": observed.elasticity[k], "std_error": covariance[k, k] ** 0.5}
            if modelled is None or np.isnan(modelled.curves[0, k]):
                row["reason"] = "no day has a direct fit with this tenor"
            else:
                usable.append(k)
        if modelled:
            row |= {"model_at_run": modelled.at_run_p[k], "fitted_days": modelled.days}
    together = rows[TOGETHER] = {"changes": observed.changes.max(), "lags": observed.lags}
    if modelled is None or not usable:
        most = int(observed.changes.argmax())
        together["reason"] = rows.get(labels[most], {}).get("reason", observed.reasons[most])
        return Matched(observed, rows, {}, None)

    tenors = Tenors(
        [labels[k] for k in usable],
        observed._replace(
            elasticity=observed.elasticity[usable], influence=observed.influence[:, usable]
        ),
        covariance[np.ix_(usable, usable)],
        modelled.curves[:, usable],
        modelled.errors[:, usable],
        observed.terms,
    )
    matches: dict[str, Match | None] = {}
    for label in (*tenors.labels, TOGETHER):
        by_tenor = tenors.weights_of(label)
        weights = np.array([by_tenor.get(name, 0.0) for name in tenors.labels])
        estimate, matches[label] = tenors.match(weights, level)
        rows[label] |= estimate
    if match := matches[TOGETHER]:
        for label, curve in zip(tenors.labels, tenors.curves.T, strict=True):
            rows[label]["model_at_estimate"] = np.interp(match.p, P_GRID, curve)
    together |= {"fitted_days": modelled.days, "p_value_tenors": tenors.common_p_test()}
    return Matched(observed, rows, matches, tenors)


@dataclass(frozen=True, eq=False)
class Tenors:
    """The observed and the model's elasticities at the tenors that have both."""

    labels: list[str]
    observed: Observed
    covariance: Array
    curves: Array
    errors: Array
    terms: int

    def weights(self) -> Array:
        """Weight each tenor by its precision, ignoring the correlation between tenors.

        Weights that used the correlation would rely on the differences between tenors, which are
        well measured but poorly modelled.
        """
        variances = self.covariance.diagonal() + self.errors**2 + MIN_ELASTICITY_ERROR**2
        near = np.argmin(((self.observed.elasticity - self.curves) ** 2 / variances).sum(1))
        slopes = np.maximum(np.gradient(self.curves, P_GRID, axis=0)[near], 0)
        # The model's errors are alike across tenors, so unlike noise they do not average out.
        return slopes / (variances + len(slopes) * self.errors**2)[near]

    def weights_of(self, label: str) -> dict[str, float]:
        """Return each tenor's weight in the estimate from one tenor, or from `TOGETHER`."""
        if label != TOGETHER:
            return {label: 1.0}
        return dict(zip(self.labels, self.weights().tolist(), strict=True))

    def t_statistics(self, weights: Array) -> Array:
        """Test the weighted sum of elasticities against the model's at each p in `P_GRID`."""
        gap = (self.curves - self.observed.elasticity) @ weights
        error = np.sqrt(weights @ self.covariance @ weights + (self.errors @ weights) ** 2)
        return gap / np.maximum(error, 1e-12)

    def match(self, weights: Array, level: float) -> tuple[Row, Match | None]:
        """Find the p that matches the weighted sum of elasticities, and its t test's interval."""
        statistic = self.t_statistics(weights)
        critical_value = t_critical_value(self.terms, level)
        # The model's elasticity may level off at a very negative p. Above that it rises steadily.
        high, p, low = (
            _last_crossing(statistic, value) for value in (critical_value, 0, -critical_value)
        )
        if np.isnan(high + p):
            return {"reason": NO_BOUND}, None
        slope = np.interp(p, P_GRID, np.gradient(self.curves @ weights, P_GRID))
        model_error = np.interp(p, P_GRID, self.errors @ weights) / slope
        paper_p_value = p_value(np.interp(PAPER_POWER, P_GRID, statistic), self.terms)
        row: Row = {"p": p, "low": low, "high": high, "p_value_paper": paper_p_value}
        row["reason"] = NO_LOW_END * bool(np.isnan(low))
        return row, Match(p, self.observed.influence @ weights / slope, model_error)

    def common_p_test(self) -> float:
        """Return the p-value of the F test that a single p explains every tenor's elasticity."""
        count, denominator_df = len(self.covariance), self.terms - len(self.covariance) + 2
        if count < 2 or denominator_df < 2:
            return np.nan
        # Half of the model's error is common to the tenors.
        shared = (np.eye(count) + 1) / 2 * self.errors[:, :, None] * self.errors[:, None, :]
        gaps = self.curves - self.observed.elasticity
        variance = self.covariance + shared + MIN_ELASTICITY_ERROR**2 * np.eye(count)
        min_distance = np.vecdot(gaps, np.linalg.solve(variance, gaps[..., None])[..., 0]).min()
        return float(
            fdtrc(
                count - 1, denominator_df, min_distance * denominator_df / self.terms / (count - 1)
            )
        )


def _last_crossing(statistic: Array, value: float) -> float:
    """Return the greatest p at which `statistic` rises through `value`, or NaN if there is none."""
    below = np.flatnonzero(statistic < value)
    if not below.size or below[-1] == len(statistic) - 1:
        return np.nan
    near = slice(below[-1], below[-1] + 2)
    return float(np.interp(value, statistic[near], P_GRID[near]))


def pooled(names: list[tuple[np.ndarray, Match]], level: float) -> Row:
    """Return the precision-weighted mean of the firms' estimates of p, with its interval.

    The error allows for shocks that the firms share. With many firms it also allows for true values
    that differ between them.
    """
    calendar = np.unique(np.concatenate([days for days, _ in names]))
    terms = max(
        min(
            default_cosine_count(len(calendar)),
            *(default_cosine_count(len(days)) for days, _ in names),
        ),
        1,
    )
    cosines = cosine_basis(len(calendar), terms)
    parts = np.array(
        [cosines[:, calendar.searchsorted(days)] @ estimate.influence for days, estimate in names]
    )
    p, model_error = np.array([(estimate.p, estimate.model_error) for _, estimate in names]).T
    weights = 1 / (np.mean(parts**2, axis=1) + np.var(p) + MIN_ELASTICITY_ERROR**2)
    weights /= weights.sum()
    mean, variance = weights @ p, np.mean((weights @ parts) ** 2)
    if len(names) > FEW_NAMES:
        variance = max(variance, weights**2 @ (p - mean) ** 2 * len(names) / (len(names) - 1))
    error = np.sqrt(variance + (weights @ model_error) ** 2)
    low, high = mean + np.array([-1, 1]) * t_critical_value(terms, level) * error
    paper_p_value = p_value((mean - PAPER_POWER) / error, terms)
    return {"p": mean, "low": low, "high": high, "p_value_paper": paper_p_value}
