"""The run's own quotes, for exhibits whose original data is not printed."""

import datetime as dt
from dataclasses import dataclass, field

from jtdvol.models.interface import Observations


@dataclass(frozen=True, eq=False)
class SampleDay:
    ticker: str
    date: dt.date
    observed: Observations
    """Filtered out-of-the-money quotes and the CDS curve, with the spot rescaled to 100."""
    close: float | None = None
    """The stock's price before that rescaling, if there was one."""


@dataclass(frozen=True, eq=False)
class Sample:
    days: list[SampleDay]
    """In order of ticker and date. It may be empty."""
    source: str
    """The line that goes under any exhibit made from these days."""
    month: list[SampleDay] = field(default_factory=list)
    """Every usable day of one month for each ticker, where `days` has one day a period."""
