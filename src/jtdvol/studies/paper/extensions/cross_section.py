"""Average the slopes of Tables 4 and 5 across many firms.

The confidence intervals allow for dependence across firms and across days.
"""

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
    """A mask that is true for each day in the group."""


def groups(days: pd.DataFrame) -> Iterator[Group]:
    """Yield all of `days` as one group, then a group for each range of spreads and each year."""
    yield Group("pooled", ALL, np.ones(len(days), bool))
    for kind, labels in (("credit", credit_band(days)), ("year", days.date.str[:4])):
        codes, distinct = pd.factorize(labels, sort=True)
        yield from (Group(kind, label, codes == i) for i, label in enumerate(distinct))


def cross_section(study: Study) -> pd.DataFrame:
    """Average each slope in each group, over the regressions that pass the R² threshold."""
    days = study.days.loc[study.days.status == "ok", ["ticker", "date", "cds_mean_bp"]]
    names, dates = pd.factorize(days.ticker)[0], day_numbers(days.date)
    day_groups, rows = list(groups(days)) if len(days) else [], []
    for name, specification in SPECIFICATIONS.items():
        fits, terms = study.slopes(name), list(specification.terms[1:])
        kept = fits.kept.to_numpy(bool)
        values = np.where(kept[:, None], fits[terms].to_numpy(float), np.nan)
        for kind, label, members in day_groups:
            sample = values[members], names[members], dates[members]
            means, (low, high) = mean(sample[0]), mean_interval(*sample, study.config.bootstrap)
            sizes = len(np.unique(sample[1])), kept[members].sum(), members.sum()
            rows += [
                (kind, label, name, term, means[i], low[i], high[i], *sizes)
                for i, term in enumerate(terms)
            ]
    return pd.DataFrame(rows, columns=[n for n in CROSS_SECTION.measures if n not in SHAPE_MARK])


def by_name(study: Study) -> pd.DataFrame:
    """Return a row for each firm: its days, its median spread and errors, and its mean slopes."""
    days = study.days
    ticker = days.ticker
    table = pd.DataFrame({"days": days.groupby("ticker").size()})
    table["days_ok"] = (days.status == "ok").groupby(ticker).sum()
    table["days_flagged"] = (days["flags"] != "").groupby(ticker).sum()
    for column in ("cds_mean_bp", "cds_rmse_bp", "vol_rmse", "inside_spread"):
        table[column] = days[column].groupby(ticker).median()
    for name in ("log_share", "log_hazard"):
        fits = study.for_tables.slopes(name)
        for term in SPECIFICATIONS[name].terms[1:]:
            kept = fits[term].astype(float).where(fits.kept)
            table[f"{name}_{term}"] = kept.groupby(ticker[fits.index]).mean()
    return table.rename_axis("ticker").reset_index()
