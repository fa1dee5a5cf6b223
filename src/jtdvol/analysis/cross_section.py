"""Means over many names, with intervals that allow for dependence across names and days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.analysis.intervals import day_numbers, mean_interval
from jtdvol.analysis.study import Study
from jtdvol.models.arrays import Array
from jtdvol.steps.regress import SPECIFICATIONS

ALL = "all names"
# By the day's mean CDS spread, so that a name moves between them as its credit does.
CREDIT_EDGES = (0, 100, 300, 1000, np.inf)
CREDIT_BANDS = ("under 100 bp", "100 to 300 bp", "300 to 1,000 bp", "over 1,000 bp")
COLUMNS = (
    *("kind", "group", "specification", "term", "mean", "low", "high"),
    *("names", "days_kept", "days"),
)


class Group(NamedTuple):
    kind: str
    label: str
    members: np.ndarray
    """True for each of its days."""


def credit_band(days: pd.DataFrame) -> pd.Series:
    return pd.cut(days.cds_mean_bp, CREDIT_EDGES, labels=CREDIT_BANDS, right=False)


def groups(days: pd.DataFrame) -> Iterator[Group]:
    """All of `days`, then those of each credit band and each year that has any."""
    yield Group("pooled", ALL, np.ones(len(days), bool))
    for kind, labels in (("credit", credit_band(days)), ("year", days.date.str[:4])):
        codes, found = pd.factorize(labels, sort=True)
        yield from (Group(kind, label, codes == i) for i, label in enumerate(found))


def cross_section(study: Study) -> pd.DataFrame:
    """The mean of each slope of Tables 4 and 5, over the regressions kept, in each group."""
    days = study.days.loc[study.days.status == "ok", ["ticker", "date", "cds_mean_bp"]]
    names, dates = pd.factorize(days.ticker)[0], day_numbers(days.date)
    listed, rows = list(groups(days)) if len(days) else [], []
    for name, specification in SPECIFICATIONS.items():
        own, terms = study.slopes(name), list(specification.terms[1:])
        kept = own.kept.to_numpy(bool)
        values = np.where(kept[:, None], own[terms].to_numpy(float), np.nan)
        for kind, label, members in listed:
            part = values[members], names[members], dates[members]
            means, (low, high) = mean(part[0]), mean_interval(*part, study.config.bootstrap)
            sizes = len(np.unique(part[1])), kept[members].sum(), members.sum()
            rows += [
                (kind, label, name, term, means[i], low[i], high[i], *sizes)
                for i, term in enumerate(terms)
            ]
    return pd.DataFrame(rows, columns=COLUMNS)


def mean(values: Array) -> Array:
    """Of each column, leaving out NaN. A column with no values gives NaN."""
    return pd.DataFrame(values).mean().to_numpy()


def pooled(summary: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """`summary.describe`'s rows for all its names together, worked out from each name's own."""
    summary = summary[summary.days > 0]
    each = {name: own.set_index("ticker") for name, own in summary.groupby("statistic")}
    rows = pd.DataFrame(np.nan, index=["mean", "std", "max", "min"], columns=columns)
    total = int(each["mean"].days.sum()) if each else 0
    if total:
        days, means = each["mean"].days, each["mean"][columns].astype(float)
        rows.loc["mean"] = days @ means / total
        squares = (days - 1) @ each["std"][columns].astype(float).fillna(0) ** 2
        squares += days @ (means - rows.loc["mean"]) ** 2
        rows.loc["std"] = np.sqrt(squares / (total - 1)) if total > 1 else np.nan
        rows.loc["max"], rows.loc["min"] = each["max"][columns].max(), each["min"][columns].min()
    return rows.rename_axis("statistic").reset_index().assign(ticker=ALL, days=total)


def by_name(study: Study) -> pd.DataFrame:
    """One row for each name: its days, its credit, its errors and its mean slopes."""
    days = study.days
    ticker = days.ticker
    table = pd.DataFrame({"days": days.groupby("ticker").size()})
    table["days_ok"] = (days.status == "ok").groupby(ticker).sum()
    table["days_flagged"] = (days["flags"] != "").groupby(ticker).sum()
    for column in ("cds_mean_bp", "cds_rmse_bp", "vol_rmse", "inside_spread"):
        table[column] = days[column].groupby(ticker).median()
    for name in ("log_share", "log_hazard"):
        own = study.for_tables.slopes(name)
        for term in SPECIFICATIONS[name].terms[1:]:
            kept = own[term].astype(float).where(own.kept)
            table[f"{name}_{term}"] = kept.groupby(ticker[own.index]).mean()
    return table.rename_axis("ticker").reset_index()
