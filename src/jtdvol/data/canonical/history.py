"""Closes, rates, yields and dividends, and what of them was known on a given day."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.collector import Collector
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.merge import CONFLICT, settle
from jtdvol.data.canonical.rows import BESIDE_OPTIONS, Ints, RowKind, Rows, groups, keys_of
from jtdvol.data.canonical.splits import undo_splits
from jtdvol.data.canonical.strip import stripped
from jtdvol.data.cells.dates import as_date
from jtdvol.models.arrays import Array, Mask

LONGEST_GAP = 7
# A 3-for-2 split moves the log price by 0.405.
SPLIT_LIKE = 0.38
INTRADAY_RANGE, SOURCES_APART = 0.01, 0.02


class Series:
    """Settled rows in order of ticker and date. Par yields have become zero rates."""

    def __init__(self, table: RowKind, rows: Rows, ledger: Ledger) -> None:
        self.rows, dropped = settle(table, rows, ledger)
        if table is canonical.RATES:
            self.rows = stripped(self.rows, ledger)
        ledger.kept[table.name] += len(self.rows)
        self.keys = keys_of(self.rows)
        self.conflicts = keys_of(dropped)[dropped["reason"] == ledger.code(CONFLICT)]
        if table is canonical.CLOSES:
            self._compare(dropped[dropped["reason"] == ledger.code(table.superseded)], ledger)

    def _compare(self, others: Rows, ledger: Ledger) -> None:
        """Note the closes that differ from those of the source that is preferred to them."""
        index = self.latest(keys_of(others), 0)[0]
        apart = np.abs(others["close"] / self.values("close", index) - 1) > SOURCES_APART
        if apart.any():
            used, other = self.rows[index[apart][0]], others[apart][0]
            ledger.note(
                f"Ticker-days on which sources of closes differ by over {SOURCES_APART:.0%}: "
                f"{len(np.unique(index[apart])):,}. For example, {ledger.place(used)} is used, "
                f"and {ledger.place(other)} is not."
            )

    def latest(self, keys: NDArray[np.int64], within: int) -> tuple[Ints, Ints]:
        """For each day, its last row at most `within` days old (or -1), and that row's age."""
        if not len(self.keys):
            return np.full(len(keys), -1), np.zeros(len(keys), np.int64)
        index = self.keys.searchsorted(keys, "right") - 1
        age = keys - self.keys[index]
        found = (index >= 0) & (age <= within)
        return np.where(found, index, -1), np.where(found, age, 0)

    def values(self, name: str, index: Ints) -> Array:
        values = np.full(len(index), np.nan)
        values[index >= 0] = self.rows[name][index[index >= 0]]
        return values

    def of_ticker(self, ticker: int) -> Rows:
        first, last = self.keys.searchsorted([ticker << 32, (ticker + 1) << 32])
        return self.rows[first:last]


class History:
    def __init__(self, collector: Collector, ledger: Ledger) -> None:
        closes, payments = collector.whole(canonical.CLOSES), collector.whole(canonical.DIVIDENDS)
        _steady(closes)
        undo_splits(closes, payments, ledger)
        _number(payments)
        self.closes = Series(canonical.CLOSES, closes, ledger)
        self.yields = Series(canonical.YIELDS, collector.whole(canonical.YIELDS), ledger)
        self.dividends = Series(canonical.DIVIDENDS, payments, ledger)
        rates = collector.whole(canonical.RATES)
        rates["ticker"] = 0
        self.rates = Series(canonical.RATES, rates, ledger)
        self._tickers, self._ledger = collector.tickers, ledger

    def payments(self, day: np.int64) -> Rows:
        """Those of a ticker-day's stock. Another firm may have had its ticker before."""
        rows = self.dividends.of_ticker(int(day >> 32))
        firm = self.closes.rows["firm"][self.closes.keys.searchsorted(day)]
        return rows[~_differ(rows["firm"], firm)]

    def returns(self) -> Iterator[tuple[str, Ints, Array, Mask]]:
        """Yield each ticker with the dates and values of its log returns between closes.

        The last item marks the returns that are known to be free of splits. Those have the vendor's
        adjustment factor or return, or lie within the dates of a list of payments that has splits.
        """
        jumps = []
        for number in np.unique(self.closes.rows["ticker"]).tolist():
            rows = self.closes.of_ticker(number)
            before, after = rows[:-1], rows[1:]
            factor = after["factor"] / before["factor"]
            adjusted = np.isfinite(factor)
            growth = after["close"] / before["close"] * np.where(adjusted, factor, 1.0)
            reported = ~adjusted & (after["total_return"] > -1)
            returns = np.log(np.where(reported, 1 + after["total_return"], growth))
            # A listed split is taken out of closes that have no factor, if they jump with it.
            payments = self.dividends.of_ticker(number)
            for split in payments[payments["kind"] == canonical.SPLIT]:
                across = (before["date"] < split["date"]) & (split["date"] <= after["date"])
                net = returns + np.log(split["factor"])
                shown = across & ~adjusted & ~reported & (np.abs(net) < np.abs(returns))
                returns = np.where(shown, net, returns)
            keep = (np.diff(rows["date"]) <= LONGEST_GAP) & (np.diff(rows["rank"]) == 0)
            keep &= ~_differ(before["firm"], after["firm"])
            suspect = keep & ~adjusted & ~reported & (np.abs(returns) > SPLIT_LIKE)
            jumps += [f"{self._tickers[number]} {as_date(d)}" for d in after["date"][suspect]]
            known = adjusted | reported
            if (payments["kind"] == canonical.SPLIT).any():
                first, last = payments["date"].min(), payments["date"].max()
                known |= (first <= after["date"]) & (before["date"] < last)
            yield self._tickers[number], after["date"][keep], returns[keep], known[keep]
        if jumps:
            self._ledger.note(
                f"{len(jumps)} daily returns are large enough to be splits, and have no "
                f"adjustment factor. They are kept as they are: {', '.join(jumps[:5])}."
            )


def _differ(firm: Array, other: Array | float) -> Mask:
    """Whether one vendor's numbers show two firms."""
    comparable = (firm > canonical.PERMNO_BASE) == (other > canonical.PERMNO_BASE)
    return (firm != other) & (firm * other > 0) & comparable


def _number(payments: Rows) -> None:
    """Tell apart the payments of one ex-date and kind, so that they add up and do not conflict.

    The vendor's serial numbers do so if all have one. Otherwise each different amount in one
    sheet is a payment, and sheets are compared payment by payment.
    """
    payments["number"] = 0
    valid = np.flatnonzero(payments["reason"] == 0)
    for own in groups(keys_of(payments)[valid], payments["rank"][valid], payments["kind"][valid]):
        if len(same := valid[own]) < 2:
            continue
        if payments["serial"][same].all():
            payments["number"][same] = payments["serial"][same]
            continue
        for sheet in np.unique(payments["sheet"][same]):
            own = same[payments["sheet"][same] == sheet]
            pairs = np.nan_to_num([payments["amount"][own], payments["serial"][own]])
            payments["number"][own] = np.unique(pairs, axis=1, return_inverse=True)[1].ravel()


def _steady(closes: Rows) -> None:
    """Give the stock prices beside a day's options their median, if they lie within 1%."""
    beside = np.flatnonzero((closes["rank"] == BESIDE_OPTIONS) & (closes["reason"] == 0))
    for own in groups(keys_of(closes)[beside]):
        # Of several snapshots only the last counts.
        times = closes["time"][beside[own]]
        day = beside[own][(times == 0) | (times == times.max())]
        prices = np.unique(closes["close"][day])
        if len(prices) > 1 and prices[-1] <= prices[0] * (1 + INTRADAY_RANGE):
            closes["close"][day] = np.median(prices)
