"""The headline: default's share of the first year's expected squared returns, across days."""

from pathlib import Path

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.io.largecsv import read_large_csv
from jtdvol.stats.intervals import mean_interval
from jtdvol.stats.panel import day_numbers
from jtdvol.studies.common.names import ALL, paper_order

BAND = ["variance_share_low", "variance_share_high"]


def daily_shares(days_file: Path) -> pd.DataFrame:
    """Read the days of either method's days.csv that have a `variance_share`."""

    def slim(block: pd.DataFrame) -> pd.DataFrame:
        block = block[block.variance_share.notna()]
        kept = block.filter(["ticker", "date", "variance_share", *BAND, "recovery"])
        return kept.assign(contradicted=block.dropped_negative_put.to_numpy(float) > 0)

    return read_large_csv(days_file, slim, ["ticker", "date"])


def mean_shares(days: pd.DataFrame, config: Config) -> pd.DataFrame:
    """Summarise `daily_shares`, with a row for each firm and a last row for all of them.

    If the days have bands, `low` and `high` are the means of their ends. Otherwise they are the
    ends of an interval for the mean.
    """
    places = days.groupby("ticker", observed=True).indices
    groups = {ticker: days.iloc[places[ticker]] for ticker in paper_order(places)}
    groups |= {ALL: days} if groups else {}
    return pd.DataFrame(
        [{"ticker": name} | _summary(rows, config) for name, rows in groups.items()]
    )


def _summary(days: pd.DataFrame, config: Config) -> dict[str, float]:
    shares = days.variance_share.to_numpy(float)
    if BAND[0] in days:
        low, high = days[BAND].astype(float).mean()
    else:
        firms, dates = pd.factorize(days.ticker)[0], day_numbers(days.date)
        low, high = mean_interval(shares[:, None], firms, dates, config.bootstrap)[:, 0]
    quoted = days.recovery.to_numpy(float)
    by_recovery = [at_recovery(shares, quoted, rate).mean() for rate in config.direct.recovery]
    by_recovery.append(shares.mean())
    return {
        "variance_share": shares.mean(),
        "low": low,
        "high": high,
        "recovery_least": min(by_recovery),
        "recovery_most": max(by_recovery),
        "share_contradicted": days.contradicted.mean(),
        "days": len(days),
    }


def at_recovery(shares: np.ndarray, recovery: np.ndarray, other: float) -> np.ndarray:
    """Approximate the shares at an `other` recovery rate, without fitting again.

    A spread fixes the hazard times the loss at default, so the odds of default against diffusion
    move inversely with that loss. This leaves out the smaller change in the diffusion itself.
    """
    weight = shares * (1 - recovery) / (1 - other)
    return weight / (weight + 1 - shares)
