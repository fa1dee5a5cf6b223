"""Means over many names, with intervals that allow for dependence across names and days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.stats.intervals import mean_interval
from jtdvol.stats.panel import day_numbers, mean
from jtdvol.studies.common.columns import SHAPE_MARK
from jtdvol.studies.common.names import ALL, credit_band
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.outputs import CROSS_SECTION
from jtdvol.studies.paper.regress import SPECIFICATIONS


class Group(NamedTuple):
    kind: str
    label: str
    members: np.ndarray
    """True for each of its days."""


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
    return pd.DataFrame(rows, columns=[n for n in CROSS_SECTION.measures if n not in SHAPE_MARK])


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
