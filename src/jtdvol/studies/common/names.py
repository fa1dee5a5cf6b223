"""The order and the groups in which firms are shown, and the names of the two methods."""

from collections.abc import Iterable

import numpy as np
import pandas as pd


def paper_order(tickers: Iterable[str]) -> list[str]:
    """GM, then Ford, then the rest by name."""
    return sorted(set(tickers), key=lambda ticker: (ticker != "GM", ticker != "F", ticker))


def two_groups(tickers: Iterable[str]) -> tuple[list[str], list[str]]:
    """The names of Table 2 (GM, or else the first) and of Table 3 (Ford and all others)."""
    names = paper_order(tickers)
    first = [name for name in names if name != "F"][:1]
    return first, [name for name in names if name not in first]


ALL = "all names"


PAPER, DIRECT = "paper's method", "direct fit"


# By the day's mean CDS spread, so that a name moves between them as its credit does.
CREDIT_EDGES = (0, 100, 300, 1000, np.inf)


CREDIT_BANDS = ("under 100 bp", "100 to 300 bp", "300 to 1,000 bp", "over 1,000 bp")


def credit_band(days: pd.DataFrame) -> pd.Series:
    return pd.cut(days.cds_mean_bp, CREDIT_EDGES, labels=CREDIT_BANDS, right=False)
