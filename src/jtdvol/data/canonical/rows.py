"""The canonical tables, as numpy records. Ratios are decimals, and NaN marks a missing value."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.void]
Ints = NDArray[np.integer[Any]]

COMMON = [
    ("rank", np.int64),  # Of several sources for one day, the lowest rank is used.
    ("line", np.int64),
    ("ticker", np.int32),
    ("date", np.int32),
    ("sheet", np.int32),
    ("reason", np.int32),  # Why the row is dropped; 0 while it stands.
]


@dataclass(frozen=True)
class Table:
    name: str
    keys: tuple[str, ...]
    """With ticker and date, these identify a quote."""
    values: tuple[str, ...]
    superseded: str = "another source is preferred on the day"
    enough: int = 1
    """A source with fewer quotes than this on a day gives way to one that has them."""

    @cached_property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype(COMMON + [(name, np.float64) for name in self.keys + self.values])

    def blank(self, size: int) -> Rows:
        template = np.zeros(1, self.dtype)
        for name in self.keys + self.values:
            template[name] = np.nan
        return template.repeat(size)


# For a moneyness grid, `strike` is a fraction of the close until the day is assembled.
OPTIONS = Table(
    "options",
    ("days", "strike", "call", "am"),
    ("american", "implied_vol", "bid", "ask", "price", "volume", "open_interest", "secid"),
    "another kind of option quote is preferred on the day",
)
CDS = Table(
    "cds",
    ("tenor_months",),
    ("spread", "upfront", "coupon", "recovery"),
    "another curve is preferred on the day",
    enough=3,
)
FORWARDS = Table("forwards", ("days", "am"), ("forward",))
CLOSES = Table("closes", (), ("close", "factor", "total_return"))
YIELDS = Table("yields", (), ("dividend_yield",))
RATES = Table("rates", ("days",), ("rate",))
# Dated by ex-date. `known` is the first day on which the row could be known.
DIVIDENDS = Table("dividends", ("kind",), ("amount", "known", "per_year", "factor"))
TABLES = (OPTIONS, CDS, CLOSES, RATES, FORWARDS, DIVIDENDS, YIELDS)

REGULAR, SPECIAL, SPLIT = 1.0, 2.0, 3.0
# The rank of a stock price that is repeated beside each option, and may move between rows.
BESIDE_OPTIONS = 100


def day_keys(tickers: Ints, dates: Ints) -> NDArray[np.int64]:
    """One integer for each ticker-day, which sorts by ticker number and then by date."""
    return (tickers.astype(np.int64) << 32) + dates + 2**31


def keys_of(rows: Rows) -> NDArray[np.int64]:
    return day_keys(rows["ticker"], rows["date"])


def split_keys(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    return keys >> 32, (keys & (2**32 - 1)) - 2**31


def concatenate(table: Table, parts: list[Rows]) -> Rows:
    """As bytes, since numpy copies records field by field."""
    raw = [np.ascontiguousarray(part).view(np.uint8) for part in parts]
    return np.concatenate([np.empty(0, np.uint8), *raw]).view(table.dtype)


def starts_of(*columns: NDArray[Any]) -> NDArray[np.int64]:
    """Where each run of equal values begins, in sorted columns."""
    changes = np.zeros(len(columns[0]), np.bool_)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changes)
