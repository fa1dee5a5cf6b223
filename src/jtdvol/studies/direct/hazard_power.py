"""p, as the value at which the model's elasticities of CDS spreads to the stock match those seen.

The model's come from the sampled days, each fitted at several values of p. They are least sure at
long tenors, which depend on σ beyond the quotes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import fdtrc

from jtdvol.config.run import PAPER_POWER
from jtdvol.io.largecsv import read_large_csv
from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import (
    FEW_NAMES,
    cosine_basis,
    default_cosine_count,
    p_value,
    t_critical_value,
)
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import History
from jtdvol.studies.common.names import ALL
from jtdvol.studies.direct.collect_variants import ELASTICITIES
from jtdvol.studies.direct.lagged_elasticities import Observed, observe
from jtdvol.studies.direct.outputs import HAZARD_POWER

TOGETHER = "all"
NO_LOW_END = "the interval has no lower end, since the model's elasticity levels off"
# Above zero the model does not exist. Its elasticities are carried on there, so that an estimate
# near zero has an honest interval.
SEARCHED = np.linspace(-6, 3, 901)
# The standard error of a model's elasticity, over the elasticity: at once, and more for each year.
MODEL_ERROR = 0.01 + 0.01 * np.array([*TENORS.values()]) / 12
# No two tenors are taken to agree more closely than this, in elasticity.
LEAST_ERROR = 0.02
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Modelled:
    """One name's mean elasticities over its sampled days. The last axis is `TENORS`."""

    curves: Array
    """At each of `SEARCHED`."""
    errors: Array
    at_own_p: Array
    days: int

    @classmethod
    def of(cls, variants: pd.DataFrame) -> "Modelled | None":
        """From the days that could be fitted at every value of p that most days could.

        A day whose f is not identified can have a wild elasticity, and is used only if all are so.
        """
        sound = variants.sound.astype(bool)
        variants = variants[sound] if sound.any() else variants
        columns = list(ELASTICITIES)
        tried = variants[(variants.choice == "p") & (variants.status == "ok")]
        counts = tried.groupby("value").size()
        tried = tried[tried.value.isin(counts.index[counts >= counts.max() / 2])]
        tried = tried[
            tried.groupby("date", observed=True).value.transform("size") == tried.value.nunique()
        ]
        if tried.value.nunique() < 3:
            return None
        means = tried.groupby("value")[columns].mean()
        curves = np.column_stack([_curve(means[name]) for name in columns])
        own = variants[variants.date.isin(tried.date)]
        fitted = own[own.choice == "as fitted"].set_index("date")[columns]

        def relative_error(choice: str) -> Array:
            """The range over an assumption counts as two standard errors."""
            refits = own[own.choice == choice].set_index("date")[columns]
            moved = (
                (refits - fitted.reindex(refits.index)).abs().groupby("date", observed=True).max()
            )
            return (moved.mean() / 2 / fitted.mean().abs().clip(lower=0.1)).fillna(0).to_numpy()

        by_assumptions = np.hypot(relative_error("tail"), relative_error("shape"))
        # The spreads moved on all days, of which these are a sample.
        spread = tried.groupby("value")[columns].sem().fillna(0)
        by_days = np.column_stack([np.interp(SEARCHED, spread.index, spread[n]) for n in columns])
        errors = np.hypot(curves * np.hypot(MODEL_ERROR, by_assumptions), by_days)
        return cls(curves, errors, fitted.mean().to_numpy(), tried.date.nunique())


def _curve(means: pd.Series) -> Array:
    """Through the refits' values, and straight beyond them."""
    if means.isna().any():
        return np.full(len(SEARCHED), np.nan)
    line = PchipInterpolator(means.index, means)
    inside = np.clip(SEARCHED, means.index[0], means.index[-1])
    return line(inside) + line(inside, 1) * (SEARCHED - inside)


class Match(NamedTuple):
    """An estimate, in the form that pooling needs."""

    p: float
    influence: Array
    """What each change adds to its error."""
    model_error: float


def estimate_hazard_power(
    histories: Iterable[tuple[str, History]], path: Path, level: float
) -> pd.DataFrame:
    """A row for each name and quoted tenor, one for its tenors together, and the same for all.

    `path` is direct/variants.csv.
    """
    kept = ["ticker", "date", "choice", "value", "status", "sound", *ELASTICITIES]
    variants = read_large_csv(
        path,
        lambda block: block.loc[block.choice.isin(["as fitted", "p", "tail", "shape"]), kept],
        ["ticker", "date", "choice", "status"],
    )
    places, rows, pool = variants.groupby("ticker", observed=True).indices, [], []
    for ticker, history in histories:
        observed = observe(history)
        modelled = Modelled.of(variants.iloc[places[ticker]]) if ticker in places else None
        found = list(name_rows(observed, modelled, level))
        rows += [{"ticker": ticker} | row for row, _ in found]
        pool += [(row["tenor"], observed.days, match) for row, match in found if match]
    for tenor in (*TENORS, TOGETHER) if len({row["ticker"] for row in rows}) > 1 else ():
        if own := [(days, match) for label, days, match in pool if label == tenor]:
            rows.append({"ticker": ALL, "tenor": tenor} | pooled(own, level))
    return pd.DataFrame(rows, columns=HAZARD_POWER.measures).fillna({"reason": ""})


def name_rows(
    observed: Observed, modelled: Modelled | None, level: float
) -> Iterator[tuple[Row, Match | None]]:
    terms = max(default_cosine_count(observed.changes.max()), 1)
    waves = cosine_basis(len(observed.days), terms) @ observed.influence
    covariance = waves.T @ waves / terms
    quoted = np.flatnonzero(observed.changes + observed.dropped).tolist()
    rows: dict[int, Row] = {}
    for k in quoted:
        rows[k] = {"tenor": [*TENORS][k], "reason": observed.reasons[k], "lags": observed.lags}
        rows[k] |= {"changes": observed.changes[k], "changes_dropped": observed.dropped[k]}
        if not observed.reasons[k]:
            rows[k] |= {"observed": observed.elasticity[k], "std_error": covariance[k, k] ** 0.5}
            if modelled is None or np.isnan(modelled.curves[0, k]):
                rows[k]["reason"] = "no day has a direct fit with this tenor"
        if modelled:
            rows[k] |= {"model_at_run": modelled.at_own_p[k], "fitted_days": modelled.days}
    usable = [k for k in quoted if not rows[k]["reason"]]
    together: Row = {"tenor": TOGETHER, "changes": observed.changes.max(), "lags": observed.lags}
    if modelled is None or not usable:
        most = int(observed.changes.argmax())
        yield from ((row, None) for row in rows.values())
        yield together | {"reason": rows.get(most, {}).get("reason", observed.reasons[most])}, None
        return

    seen = observed._replace(
        elasticity=observed.elasticity[usable], influence=observed.influence[:, usable]
    )
    tenors = _Tenors(
        seen,
        covariance[np.ix_(usable, usable)],
        modelled.curves[:, usable],
        modelled.errors[:, usable],
        terms,
    )
    found, match = tenors.match(tenors.weights(), level)
    matches: dict[int, Match | None] = {}
    for i, k in enumerate(usable):
        own, matches[k] = tenors.match(np.eye(len(usable))[i], level)
        rows[k] |= own
        if match:
            rows[k]["model_at_estimate"] = np.interp(match.p, SEARCHED, modelled.curves[:, k])
    yield from ((row, matches.get(k)) for k, row in rows.items())
    together |= {"fitted_days": modelled.days, "p_value_tenors": tenors.one_p()}
    yield together | found, match


@dataclass(frozen=True, eq=False)
class _Tenors:
    observed: Observed
    covariance: Array
    curves: Array
    errors: Array
    terms: int

    def weights(self) -> Array:
        """By each tenor's own precision. Weights that used their correlation would lean on the
        differences between tenors, which are well measured but poorly modelled."""
        variances = self.covariance.diagonal() + self.errors**2 + LEAST_ERROR**2
        near = np.argmin(((self.observed.elasticity - self.curves) ** 2 / variances).sum(1))
        slopes = np.maximum(np.gradient(self.curves, SEARCHED, axis=0)[near], 0)
        # The model's errors are alike across tenors, so unlike noise they do not average out.
        return slopes / (variances + len(slopes) * self.errors**2)[near]

    def match(self, weights: Array, level: float) -> tuple[Row, Match | None]:
        """The p that matches the weighted sum of elasticities, and those that a test accepts."""
        gap = (self.curves - self.observed.elasticity) @ weights
        error = np.sqrt(weights @ self.covariance @ weights + (self.errors @ weights) ** 2)
        statistic = gap / np.maximum(error, 1e-12)
        reach = t_critical_value(self.terms, level)
        # The model's elasticity may level off at a very negative p. Above that it rises steadily.
        high, p, low = (_last_crossing(statistic, value) for value in (reach, 0, -reach))
        if np.isnan(high + p):
            return {"reason": "the moves of the spread put no bound on p"}, None
        slope = np.interp(p, SEARCHED, np.gradient(gap, SEARCHED))
        model_error = np.interp(p, SEARCHED, self.errors @ weights) / slope
        paper = p_value(np.interp(PAPER_POWER, SEARCHED, statistic), self.terms)
        row: Row = {"p": p, "low": low, "high": high, "p_value_paper": paper}
        row["reason"] = NO_LOW_END * bool(np.isnan(low))
        return row, Match(p, self.observed.influence @ weights / slope, model_error)

    def one_p(self) -> float:
        """The chance of so poor a match at the best p, if one p did explain every tenor."""
        count, spare = len(self.covariance), self.terms - len(self.covariance) + 2
        if count < 2 or spare < 2:
            return np.nan
        # Half of the model's error is common to the tenors.
        shared = (np.eye(count) + 1) / 2 * self.errors[:, :, None] * self.errors[:, None, :]
        gaps = self.curves - self.observed.elasticity
        variance = self.covariance + shared + LEAST_ERROR**2 * np.eye(count)
        least = np.vecdot(gaps, np.linalg.solve(variance, gaps[..., None])[..., 0]).min()
        return float(fdtrc(count - 1, spare, least * spare / self.terms / (count - 1)))


def _last_crossing(statistic: Array, value: float) -> float:
    """The greatest p at which `statistic` rises through `value`, or NaN."""
    below = np.flatnonzero(statistic < value)
    if not below.size or below[-1] == len(statistic) - 1:
        return np.nan
    near = slice(below[-1], below[-1] + 2)
    return float(np.interp(value, statistic[near], SEARCHED[near]))


def pooled(names: list[tuple[np.ndarray, Match]], level: float) -> Row:
    """The names' mean p, by precision. Its error allows for shocks that they share, and for many
    names, for true values that differ."""
    calendar = np.unique(np.concatenate([days for days, _ in names]))
    terms = max(
        min(
            default_cosine_count(len(calendar)),
            *(default_cosine_count(len(days)) for days, _ in names),
        ),
        1,
    )
    waves = cosine_basis(len(calendar), terms)
    parts = np.array([waves[:, calendar.searchsorted(days)] @ own.influence for days, own in names])
    p, model_error = np.array([(own.p, own.model_error) for _, own in names]).T
    weights = 1 / (np.mean(parts**2, axis=1) + np.var(p) + LEAST_ERROR**2)
    weights /= weights.sum()
    mean, variance = weights @ p, np.mean((weights @ parts) ** 2)
    if len(names) > FEW_NAMES:
        variance = max(variance, weights**2 @ (p - mean) ** 2 * len(names) / (len(names) - 1))
    error = np.sqrt(variance + (weights @ model_error) ** 2)
    low, high = mean + np.array([-1, 1]) * t_critical_value(terms, level) * error
    paper = p_value((mean - PAPER_POWER) / error, terms)
    return {"p": mean, "low": low, "high": high, "p_value_paper": paper}
