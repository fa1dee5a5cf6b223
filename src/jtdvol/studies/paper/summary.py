"""Section 5: compute the statistics across days that Tables 1 to 5 report.

The paper gives the mean, standard deviation, maximum and minimum. The confidence intervals for the
mean slopes, and the pooling of firms, are ours.
"""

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
    """Return a row for each ticker and statistic. A ticker with no days has empty cells."""
    values = frame[list(columns)].astype(float)
    by_ticker = values[complete := values.notna().all(axis=1)].groupby(
        frame.ticker[complete], observed=True
    )
    days = by_ticker.size().pipe(_with_text_index).reindex(tickers, fill_value=0)
    by_statistic = {
        name: by_ticker.agg(name).pipe(_with_text_index).reindex(tickers).assign(days=days)
        for name in STATISTICS
    }
    table = pd.concat(by_statistic, names=["statistic", "ticker"]).swaplevel()
    order = pd.MultiIndex.from_product([tickers, STATISTICS], names=["ticker", "statistic"])
    return table.reindex(order).reset_index()


def _with_text_index(table: Any) -> Any:
    """Turn the index into text, since a categorical one cannot look up a ticker that it lacks."""
    return table.set_axis(table.index.astype(str))


def describe_regressions(
    regressions: pd.DataFrame, name: str, tickers: Sequence[str]
) -> pd.DataFrame:
    """Summarise the regressions that pass the R² threshold, and give the share that pass."""
    terms = SPECIFICATIONS[name].terms
    fits = regressions.loc[regressions.specification == name, ["ticker", "kept", *terms]]
    table = describe(fits[fits.kept.astype(bool)], terms, tickers)
    shares = dict(fits.groupby("ticker", observed=True).kept.mean().items())
    table["share_kept"] = table.ticker.map(shares).astype(float)
    table.insert(0, "specification", name)
    return table


def elasticities(regressions: pd.DataFrame, settings: BootstrapSettings) -> pd.DataFrame:
    """Return each firm's mean slopes of Tables 4 and 5, with their confidence intervals."""
    rows = []
    for name, specification in SPECIFICATIONS.items():
        slopes = list(specification.terms[1:])
        fits = regressions.loc[
            regressions.specification == name, ["ticker", "date", "kept", *slopes]
        ]
        rows_by_ticker = fits.groupby("ticker", observed=True).indices
        for ticker in paper_order(rows_by_ticker):
            days = fits.iloc[rows_by_ticker[ticker]]
            values = days[slopes].astype(float).where(days.kept, axis=0)
            firm_codes = np.zeros(len(days), int)
            low, high = mean_interval(
                values.to_numpy(), firm_codes, day_numbers(days.date), settings
            )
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
    """Combine the rows that `describe` gives for each firm into statistics for all firms."""
    summary = summary[summary.days > 0]
    by_statistic = {
        name: firm_rows.set_index("ticker") for name, firm_rows in summary.groupby("statistic")
    }
    rows = pd.DataFrame(np.nan, index=["mean", "std", "max", "min"], columns=columns)
    total = int(by_statistic["mean"].days.sum()) if by_statistic else 0
    if total:
        days, means = by_statistic["mean"].days, by_statistic["mean"][columns].astype(float)
        rows.loc["mean"] = days @ means / total
        squares = (days - 1) @ by_statistic["std"][columns].astype(float).fillna(0) ** 2
        squares += days @ (means - rows.loc["mean"]) ** 2
        rows.loc["std"] = np.sqrt(squares / (total - 1)) if total > 1 else np.nan
        rows.loc["max"], rows.loc["min"] = (
            by_statistic["max"][columns].max(),
            by_statistic["min"][columns].min(),
        )
    return rows.rename_axis("statistic").reset_index().assign(ticker=ALL, days=total)
