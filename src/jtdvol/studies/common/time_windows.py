"""Divide a sample into consecutive periods, to see whether an elasticity has changed."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jtdvol.models.arrays import Mask
from jtdvol.studies.common.history import History, PricePath

WINDOW_DAYS = 3 * 365.25
WINDOW_COLUMNS = {"start": "The period's first date.", "end": "The period's last date."}


class Window(NamedTuple):
    """A period's first and last dates, as days since 1 January 1970."""

    first: int
    last: int

    def holds(self, days: np.ndarray) -> Mask:
        return (self.first <= days) & (days <= self.last)

    def cut(self, history: History) -> History:
        """Return the part of a firm's history that lies in this period."""
        rows = self.holds(history.days)
        path = PricePath._make(part[rows] for part in history.path)
        return History._make(p[rows] if isinstance(p, np.ndarray) else path for p in history)

    @property
    def dates(self) -> dict[str, str]:
        """The values of `WINDOW_COLUMNS`."""
        ends = (str(np.datetime64(day, "D")) for day in self)
        return dict(zip(WINDOW_COLUMNS, ends, strict=True))


def quoted_days(history: History) -> np.ndarray:
    """Return the days on which the firm has both a close and a CDS spread."""
    return history.days[np.isfinite(history.log_spreads).any(1)]


def equal_windows(samples: Iterable[np.ndarray]) -> list[Window]:
    """Cut the span of all these days into equal periods of about three years, and at least two."""
    ends = [int(day) for days in samples if len(days) for day in (days[0], days[-1])]
    if len(set(ends)) < 2:
        return []
    first, stop = min(ends), max(ends) + 1
    count = max(round((stop - first) / WINDOW_DAYS), 2)
    edges = [first + (stop - first) * n // count for n in range(count + 1)]
    return [Window(start, following - 1) for start, following in pairwise(edges)]


def firm_windows(days: np.ndarray, run_windows: list[Window]) -> list[Window]:
    """Return the run's periods that hold any of a firm's `days`, so that firms can be compared.

    If the firm does not cover half of at least two of them, its own span is divided instead.
    """
    inside = [(window, days[window.holds(days)]) for window in run_windows]
    held = [(window, np.ptp(part)) for window, part in inside if len(part)]
    if sum(span >= (window.last - window.first) / 2 for window, span in held) < 2:
        return equal_windows([days])
    return [window for window, _ in held]
