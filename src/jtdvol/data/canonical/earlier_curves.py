"""For a day with few CDS tenors, the firm's last whole curve before it."""

from itertools import pairwise

from jtdvol.data.canonical.days import Days
from jtdvol.data.canonical.rows import Rows
from jtdvol.data.day import shows_shape

# Steps decide how old a curve may be. This only keeps the store from holding useless ones.
KEPT_DAYS = 366


class EarlierCurves:
    """Is given the batches of days in order of ticker and date, so it never sees a later day."""

    def __init__(self) -> None:
        self._last: tuple[int, Rows] | None = None

    def of(self, days: Days) -> list[Rows]:
        """For each day, the rows of that curve, or no rows if its own curve is as full."""
        rows, found = days.cds.rows, []
        none, months = rows[:0], rows["tenor_months"].tolist()
        for key, (first, stop) in zip(
            days.keys.tolist(), pairwise(days.cds.offsets.tolist()), strict=True
        ):
            size, whole = stop - first, shows_shape(months[first:stop])
            # The keys of one ticker count days, and those of different tickers lie billions apart.
            last = self._last[1] if self._last and key - self._last[0] <= KEPT_DAYS else none
            found.append(last if size and (size < len(last) or not whole) else none)
            if whole:
                self._last = key, rows[first:stop]
        return found
