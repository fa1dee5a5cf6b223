"""The run's quotes, which stand in for the data that a companion paper does not print."""

import datetime as dt
from dataclasses import dataclass, field

from jtdvol.models.interface import Observations


@dataclass(frozen=True, eq=False)
class SampleDay:
    ticker: str
    date: dt.date
    observed: Observations
    """The filtered out-of-the-money quotes and the CDS curve, with the spot rescaled to 100."""
    close: float | None = None
    """The stock's price before that rescaling, if there was one."""


@dataclass(frozen=True, eq=False)
class Sample:
    days: list[SampleDay]
    """One day of each firm in each sampling period, by ticker and date. The list may be empty."""
    source: str
    """The sentence that names the data, which is printed under each exhibit of these days."""
    month: list[SampleDay] = field(default_factory=list)
    """Every usable day in one month of each firm, for Hurd and Yi's daily fits."""
