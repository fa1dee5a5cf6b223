"""The order and the groups in which firms are shown, and the names of the two methods."""

from collections.abc import Iterable

import numpy as np
import pandas as pd


def paper_order(tickers: Iterable[str]) -> list[str]:
    """Sort the tickers with GM first, Ford second, and the rest in alphabetical order."""
    return sorted(set(tickers), key=lambda ticker: (ticker != "GM", ticker != "F", ticker))


def two_groups(tickers: Iterable[str]) -> tuple[list[str], list[str]]:
    """Split the tickers between Tables 2 and 3.

    Table 2 has GM, or else the first firm other than Ford. Table 3 has Ford and all the others.
    """
    names = paper_order(tickers)
    first = [name for name in names if name != "F"][:1]
    return first, [name for name in names if name not in first]


ALL = "all names"
PAPER, DIRECT = "paper's method", "direct fit"

# Each day is classed by its mean CDS spread, so a firm changes band as its credit changes.
CREDIT_EDGES = (0, 100, 300, 1000, np.inf)
CREDIT_BANDS = ("under 100 bp", "100 to 300 bp", "300 to 1,000 bp", "over 1,000 bp")


def credit_band(days: pd.DataFrame) -> pd.Series:
    return pd.cut(days.cds_mean_bp, CREDIT_EDGES, labels=CREDIT_BANDS, right=False)
