"""The run's own quotes, for exhibits whose original data is not printed."""

import datetime as dt
from dataclasses import dataclass

from jtdvol.models.interface import Observations


@dataclass(frozen=True, eq=False)
class SampleDay:
    ticker: str
    date: dt.date
    observed: Observations
    """Filtered out-of-the-money quotes and the CDS curve, with the spot rescaled to 100."""


@dataclass(frozen=True, eq=False)
class Sample:
    days: list[SampleDay]
    """In order of ticker and date. It may be empty."""
    source: str
    """The line that goes under any exhibit made from `days`."""
