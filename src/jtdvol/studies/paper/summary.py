"""Statistics across days."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.stats.intervals import mean_interval
from jtdvol.stats.panel import day_numbers
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.paper.regress import SPECIFICATIONS

STATISTICS = ("mean", "std", "max", "min")


def describe(frame: pd.DataFrame, columns: Sequence[str], tickers: Sequence[str]) -> pd.DataFrame:
    """A row for each ticker and statistic. A ticker with no days has empty cells."""
    values = frame[list(columns)].astype(float)
    each = values[whole := values.notna().all(axis=1)].groupby(frame.ticker[whole], observed=True)
    days = each.size().pipe(_by_text).reindex(tickers, fill_value=0)
    found = {
        name: each.agg(name).pipe(_by_text).reindex(tickers).assign(days=days)
        for name in STATISTICS
    }
    table = pd.concat(found, names=["statistic", "ticker"]).swaplevel()
    order = pd.MultiIndex.from_product([tickers, STATISTICS], names=["ticker", "statistic"])
    return table.reindex(order).reset_index()


def _by_text(table: Any) -> Any:
    """Tickers may come as categories, which cannot be looked up by a name that they lack."""
    return table.set_axis(table.index.astype(str))


def describe_regressions(
    regressions: pd.DataFrame, name: str, tickers: Sequence[str]
) -> pd.DataFrame:
    """`describe` over the regressions kept, with their share of all that were run."""
    terms = SPECIFICATIONS[name].terms
    ran = regressions.loc[regressions.specification == name, ["ticker", "kept", *terms]]
    table = describe(ran[ran.kept.astype(bool)], terms, tickers)
    shares = dict(ran.groupby("ticker", observed=True).kept.mean().items())
    table["share_kept"] = table.ticker.map(shares).astype(float)
    table.insert(0, "specification", name)
    return table


def elasticities(regressions: pd.DataFrame, settings: BootstrapSettings) -> pd.DataFrame:
    """The mean slopes of Tables 4 and 5, with their intervals."""
    rows = []
    for name, specification in SPECIFICATIONS.items():
        slopes = list(specification.terms[1:])
        own = regressions.loc[
            regressions.specification == name, ["ticker", "date", "kept", *slopes]
        ]
        places = own.groupby("ticker", observed=True).indices
        for ticker in paper_order(places):
            days = own.iloc[places[ticker]]
            values = days[slopes].astype(float).where(days.kept, axis=0)
            one = np.zeros(len(days), int)
            low, high = mean_interval(values.to_numpy(), one, day_numbers(days.date), settings)
            rows += [
                (
                    name,
                    ticker,
                    term,
                    values[term].mean(),
                    low[i],
                    high[i],
                    days.kept.sum(),
                    len(days),
                )
                for i, term in enumerate(slopes)
            ]
    columns = ["specification", "ticker", "term", "mean", "low", "high", "days_kept", "days"]
    return pd.DataFrame(rows, columns=columns)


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
