"""Statistics across days."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.analysis.intervals import day_numbers, mean_interval
from jtdvol.config.analysis import BootstrapSettings
from jtdvol.steps.regress import SPECIFICATIONS

STATISTICS = ("mean", "std", "max", "min")


def paper_order(tickers: Iterable[str]) -> list[str]:
    """GM, then Ford, then the rest by name."""
    return sorted(set(tickers), key=lambda ticker: (ticker != "GM", ticker != "F", ticker))


def two_groups(tickers: Iterable[str]) -> tuple[list[str], list[str]]:
    """The names of Table 2 (GM, or else the first) and of Table 3 (Ford and all others)."""
    names = paper_order(tickers)
    first = [name for name in names if name != "F"][:1]
    return first, [name for name in names if name not in first]


def describe(frame: pd.DataFrame, columns: Sequence[str], tickers: Sequence[str]) -> pd.DataFrame:
    """A row for each ticker and statistic. A ticker with no days has empty cells."""
    values = frame[list(columns)].astype(float)
    each = values[whole := values.notna().all(axis=1)].groupby(frame.ticker[whole])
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
    shares = dict(ran.groupby("ticker").kept.mean().items())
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
        places = own.groupby("ticker").indices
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
