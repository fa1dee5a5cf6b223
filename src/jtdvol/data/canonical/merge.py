"""One row for each quote: the preferred source, with duplicates merged and conflicts dropped."""

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import Ints, RowKind, Rows, keys_of, only, over_runs, starts_of
from jtdvol.models.arrays import Mask

DUPLICATE = "duplicate, merged"
CONFLICT = "conflicts with another row"
OTHER_INSTRUMENT = "another instrument of the maturity is preferred"
OTHER_CURRENCY = "another currency is preferred"
EARLIER = "from an earlier snapshot of the day"
# A curve of rates needs a maturity within the first, and one beyond the second, in days.
SHORT_END, LONG_END = 183, 360


def settle(table: RowKind, rows: Rows, ledger: Ledger) -> tuple[Rows, Rows]:
    """The rows that stand, in order of day and keys, and those dropped other than as duplicates.

    Rows for one quote merge if they agree wherever both have a value. If not, all of them go:
    keeping either would make the result depend on the order of files.
    """
    dropped = [rows.compress(invalid := rows["reason"] != 0)]
    # A field of records is slow to sort by, and one that never changes need not be.
    keys = (rows[name].copy() for name in (*reversed(table.keys), "rank"))
    order = np.lexsort([*(key for key in keys if (key != key[:1]).any()), keys_of(rows)])
    rows = rows.take(order[~invalid[order]])
    for beaten, reason in (
        (_other_currencies, OTHER_CURRENCY),
        (_superseded, table.superseded),
        (_earlier, EARLIER),
        (_other_instruments, OTHER_INSTRUMENT),
    ):
        ledger.mark(rows, others := beaten(table, rows), reason)
        dropped.append(rows.compress(others))
        rows = only(rows, ~others)
    _merge(table, rows, ledger)
    stands = rows["reason"] == 0
    kept, lost = (
        only(rows, stands),
        canonical.concatenate(table, [*dropped, rows.compress(~stands)]),
    )
    ledger.drop(table, lost)
    for name in table.values:
        # One bit pattern for NaN and one for zero, since days are hashed.
        kept[name] = np.where(np.isnan(kept[name]), np.nan, kept[name] + 0.0)
    return kept, lost.compress(lost["reason"] != ledger.code(DUPLICATE))


def _starts(rows: Rows, *keys: str) -> Ints:
    """The first row of each day's source, or with a table's `keys` of each of its quotes."""
    return starts_of(*(rows[name] for name in ("ticker", "date", "rank", *keys)))


def _other_currencies(table: RowKind, rows: Rows) -> Mask:
    """A series keeps to its best currency throughout, even where another could fill a holiday."""
    if not (currency := rows["currency"]).any():
        return np.zeros(len(rows), np.bool_)
    daily = table in (canonical.OPTIONS, canonical.FORWARDS)
    starts = starts_of(keys_of(rows) if daily else rows["ticker"])
    return currency > over_runs(np.minimum, currency, starts)


def _superseded(table: RowKind, rows: Rows) -> Mask:
    """The rows that are not from their day's best source."""
    sources = _starts(rows)
    days, rank = keys_of(rows.take(sources)), rows["rank"][sources]
    if len(firsts := starts_of(days)) == len(sources):
        return np.zeros(len(rows), np.bool_)
    quotes = _starts(rows, *table.keys)
    sizes = np.diff(quotes.searchsorted(sources), append=len(quotes))
    thin = sizes < table.enough
    if table.enough > 1:
        fullest = over_runs(np.maximum, sizes, starts_of(days, rank >> canonical.FAMILY_BITS))
        thin |= (2 * sizes < fullest) & (fullest >= table.enough)
    if table is canonical.RATES:
        first, last = (f.reduceat(rows["days"], sources) for f in (np.minimum, np.maximum))
        # A curve that starts at one year is better than a lone short rate, unless that is the
        # user's own, and both are better than one that starts later.
        short = (last < LONG_END) & (rank > 0)
        thin = np.select([first > 366, short, first > SHORT_END], [3, 2, 1], 0)
    beaten = np.ones(len(sources), np.bool_)
    beaten[np.lexsort([thin, days])[firsts]] = False  # stable, so rank decides among equals
    return np.repeat(beaten, np.diff(sources, append=len(rows)))


def _earlier(table: RowKind, rows: Rows) -> Mask:
    """The rows of a day's source that are no later than one whose quote was given again."""
    if not (time := rows["time"]).any():
        return np.zeros(len(rows), np.bool_)
    again = time < over_runs(np.maximum, time, _starts(rows, *table.keys))
    if table is canonical.CDS:  # Its tenors are quoted one at a time.
        return (time > 0) & again
    return (time > 0) & (time <= over_runs(np.maximum, np.where(again, time, 0), _starts(rows)))


def _other_instruments(table: RowKind, rows: Rows) -> Mask:
    if "instrument" not in table.extras:
        return np.zeros(len(rows), np.bool_)
    return rows["instrument"] > over_runs(
        np.minimum, rows["instrument"], _starts(rows, *table.keys)
    )


def _merge(table: RowKind, rows: Rows, ledger: Ledger) -> None:
    if len(starts := _starts(rows, *table.keys)) == len(rows):
        return
    sizes = np.diff(starts, append=len(rows))
    conflicts = np.zeros(len(starts), np.bool_)
    for name in table.values:
        low, high = np.fmin.reduceat(rows[name], starts), np.fmax.reduceat(rows[name], starts)
        if (differing := low < high).any():
            group = np.argmax(differing)
            _report(table, name, rows[starts[group] :][: sizes[group]], ledger)
        conflicts |= differing
        rows[name][starts] = low
    ledger.mark(rows, np.repeat(conflicts, sizes), CONFLICT)
    ledger.mark(rows, np.arange(len(rows)) != np.repeat(starts, sizes), DUPLICATE)


def _report(table: RowKind, name: str, group: Rows, ledger: Ledger) -> None:
    opening = f"Conflicting {table.name} rows were dropped. For example, {name} is"
    if not any(note.startswith(opening) for note in ledger.notes):
        low, high = group[np.nanargmin(group[name])], group[np.nanargmax(group[name])]
        first, second = (f"{row[name]:.12g} in {ledger.place(row)}" for row in (low, high))
        ledger.note(f"{opening} {first} and {second}.")
