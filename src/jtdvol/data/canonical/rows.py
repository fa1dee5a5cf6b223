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
    ("line", np.uint32),
    ("time", np.float32),  # Orders the snapshots of one day; 0 if the row shows none.
    ("ticker", np.int32),
    ("date", np.int32),
    ("sheet", np.int32),
    ("reason", np.uint16),  # Why the row is dropped; 0 while it stands.
    ("currency", np.uint16),  # Its place among the preferred ones; 0 if the row states none.
]


@dataclass(frozen=True, eq=False)
class RowKind:
    name: str
    keys: tuple[str, ...]
    """With ticker and date, these identify a quote."""
    values: tuple[str, ...]
    superseded: str = "another source is preferred on the day"
    enough: int = 1
    """A source with fewer quotes than this on a day gives way to one that has them."""
    extras: tuple[str, ...] = ()
    """Fields that are not compared. Of the rows for one quote, the lowest `instrument` is used.
    `firm` is the vendor's number for the firm, or 0."""

    @property
    def floats(self) -> tuple[str, ...]:
        return self.keys + self.values + self.extras

    @cached_property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype(COMMON + [(name, np.float64) for name in self.floats])

    def rows(self, size: int, **values: Any) -> Rows:
        template = np.zeros(1, self.dtype)
        for name in self.keys + self.values:
            template[name] = np.nan
        rows = template.repeat(size)
        for name, value in values.items():
            rows[name] = value
        return rows


# For a moneyness grid, `strike` is a fraction of the close until the day is assembled.
OPTIONS = RowKind(
    "options",
    ("days", "strike", "call", "am"),
    ("american", "implied_vol", "bid", "ask", "price", "volume", "open_interest"),
    "another kind of option quote is preferred on the day",
    extras=("firm",),
)
CDS = RowKind(
    "cds",
    ("tenor_months",),
    ("spread", "upfront", "coupon", "recovery"),
    "another curve is preferred on the day",
    enough=3,
    extras=("instrument", "firm"),
)
FORWARDS = RowKind("forwards", ("days", "am"), ("forward",))
CLOSES = RowKind("closes", (), ("close", "factor", "total_return"), extras=("firm",))
YIELDS = RowKind("yields", (), ("dividend_yield",))
# `par` is 0 for a continuous zero rate. For a yield or a swap rate it is the payments a year.
ANNUAL, SEMIANNUAL = 1, 2
RATES = RowKind("rates", ("days",), ("rate",), extras=("instrument", "par"))
# Dated by ex-date. `known` is the first day on which the row could be known. `serial` is the
# vendor's number for the payment, or 0, and `number` tells apart those of one day and kind.
DIVIDENDS = RowKind(
    "dividends",
    ("kind", "number"),
    ("amount", "known", "per_year", "factor"),
    extras=("serial", "firm"),
)
TABLES = (OPTIONS, CDS, CLOSES, RATES, FORWARDS, DIVIDENDS, YIELDS)

REGULAR, SPECIAL, SPLIT = 1.0, 2.0, 3.0
# Ranks of closes and dividends. The plain layout and OptionMetrics have 0, and Bloomberg's start
# at BLOOMBERG. A price beside each option may move between rows, but is never adjusted.
CRSP, CRSP_DAILY, BLOOMBERG, ACTIONS, YAHOO, BESIDE_OPTIONS = 1, 2, 3, 40, 50, 100
# These may be adjusted, or are a stock's closes only by a guess or by the config's word.
YAHOO_UNSPLIT, UNNAMED_SECURITY, YAHOO_ADJUSTED, UNKNOWN_PRICES = 101, 102, 104, 105
ALL_YAHOO = (YAHOO, YAHOO_UNSPLIT, YAHOO_ADJUSTED)
# CRSP's permnos are kept apart from OptionMetrics' secids by adding this.
PERMNO_BASE = 2 * 10**9
# CDS curves whose ranks agree above this many bits are of one family, and may stand in for one
# another when one has far more tenors.
FAMILY_BITS = 32


def day_keys(tickers: Ints, dates: Ints) -> NDArray[np.int64]:
    """One integer for each ticker-day, which sorts by ticker number and then by date."""
    return (tickers.astype(np.int64) << 32) + dates + 2**31


def keys_of(rows: Rows) -> NDArray[np.int64]:
    return day_keys(rows["ticker"], rows["date"])


def split_keys(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    return keys >> 32, (keys & (2**32 - 1)) - 2**31


def concatenate(table: RowKind, parts: list[Rows]) -> Rows:
    """As bytes, since numpy copies records field by field. A lone part is not copied."""
    raw = [np.ascontiguousarray(part).view(np.uint8) for part in parts if len(part)]
    joined = raw[0] if len(raw) == 1 else np.concatenate([np.empty(0, np.uint8), *raw])
    return joined.view(table.dtype)


def only(rows: Rows, keep: NDArray[np.bool_]) -> Rows:
    """The masked rows, which are not copied if they are all."""
    return rows if keep.all() else rows.compress(keep)


def starts_of(*columns: NDArray[Any]) -> NDArray[np.int64]:
    """Where each run of equal values begins, in sorted columns."""
    changes = np.zeros(len(columns[0]), np.bool_)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changes)


def over_runs(reduce: np.ufunc, values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """For each value, `reduce` of all those in its run."""
    return np.repeat(reduce.reduceat(values, starts), np.diff(starts, append=len(values)))


def groups(*columns: NDArray[Any]) -> list[NDArray[np.int64]]:
    """The indices of each set of rows that agree in every column, in order of their values."""
    order = np.lexsort(columns[::-1])
    starts = starts_of(*(column[order] for column in columns))
    return np.split(order, starts[1:]) if len(order) else []
