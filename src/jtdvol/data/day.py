"""Everything known about one ticker on one date: what ingestion hands to the study."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.chain import OptionRows
from jtdvol.models.market.curves import Curve

DividendSource = Literal["forwards", "dividends", "yield", "none"]
# A CDS curve shows its shape if it has this many tenors, which reach from short to long.
FEWEST_TENORS, SHORT_MONTHS, LONG_MONTHS = 3, 24, 48


@dataclass(frozen=True, eq=False)
class CdsRows:
    """One curve in order of tenor, all in decimals. NaN marks a value not given."""

    tenor_months: Array
    spread: Array
    """The par spread, or the conventional spread where `coupon` is given."""
    upfront: Array
    coupon: Array
    recovery: Array

    def __len__(self) -> int:
        return len(self.tenor_months)

    @property
    def shows_shape(self) -> bool:
        return shows_shape(self.tenor_months.tolist())

    def where(self, chosen: Mask | NDArray[np.intp]) -> "CdsRows":
        return CdsRows(*(values[chosen] for values in vars(self).values()))

    def joined(self, other: "CdsRows") -> "CdsRows":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        both = CdsRows(*map(np.concatenate, pairs))
        return both.where(np.argsort(both.tenor_months))


def shows_shape(months: Sequence[float]) -> bool:
    """Whether a curve with these increasing tenors can lend its shape to a later day."""
    return len(months) >= FEWEST_TENORS and months[0] <= SHORT_MONTHS and months[-1] >= LONG_MONTHS


@dataclass(frozen=True, eq=False)
class EarlierCurve:
    date: dt.date
    rows: CdsRows


@dataclass(frozen=True)
class DaySummary:
    """What days.csv says of a day's inputs, whatever becomes of the day."""

    quotes: int
    rows_dropped_on_reading: int
    dividend_source: DividendSource
    rates_age: int
    flags: Sequence[str]


@dataclass(frozen=True, eq=False)
class MarketDay:
    ticker: str
    date: dt.date
    spot: float | None
    rates: Curve | None
    rates_age: int
    """Days for which the zero curve was carried forward."""
    dividends: Curve
    dividend_source: DividendSource
    options: OptionRows
    cds: CdsRows
    option_problem: str = ""
    """Why the options cannot be used although rows were seen, e.g. a conflicting close."""
    cds_problem: str = ""
    """Why the CDS curve cannot be used although rows were seen."""
    rows_dropped: int = 0
    """Option and CDS rows of this day that ingestion dropped; the audit gives the reasons."""
    flags: tuple[str, ...] = ()
    """What reading the day found suspect, such as `cds_spike`. The day is kept."""
    earlier_cds: EarlierCurve | None = None
    """The firm's last whole CDS curve of the past year, if the day's own is less full."""

    @property
    def summary(self) -> DaySummary:
        return DaySummary(
            len(self.options), self.rows_dropped, self.dividend_source, self.rates_age, self.flags
        )
