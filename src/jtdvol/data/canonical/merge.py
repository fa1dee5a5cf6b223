"""One row for each quote: the preferred source, with duplicates merged and conflicts dropped."""

import numpy as np

from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import (
    FAMILY_BITS,
    RATES,
    Rows,
    Table,
    concatenate,
    keys_of,
    starts_of,
)

DUPLICATE = "duplicate, merged"
CONFLICT = "conflicts with another row"
OTHER_INSTRUMENT = "another instrument of the maturity is preferred"
EARLIER = "from an earlier snapshot of the day"
# A curve of rates needs a maturity within the first, and one beyond the second, in days.
SHORT_END, LONG_END = 183, 360


def settle(table: Table, rows: Rows, ledger: Ledger) -> tuple[Rows, Rows]:
    """The rows that stand, in order of day and keys, and those dropped other than as duplicates.

    Rows for one quote merge if they agree wherever both have a value. If not, all of them go:
    keeping either would make the result depend on the order of files.
    """
    invalid = rows.compress(rows["reason"] != 0)
    valid = np.flatnonzero(rows["reason"] == 0)
    order = [rows[name][valid] for name in (*reversed(table.keys), "rank")]
    rows = rows.take(valid[np.lexsort([*order, keys_of(rows)[valid]])])
    days = keys_of(rows)
    starts = _quote_starts(table, rows, days)
    ledger.mark(rows, _superseded(table, rows, days, starts), table.superseded)
    if len(starts) < len(rows) and rows["time"].any():
        ledger.mark(rows, others := _earlier(rows, days, starts), EARLIER)
        invalid = concatenate(table, [invalid, rows.compress(others)])
        rows, days = rows.compress(~others), days[~others]
        starts = _quote_starts(table, rows, days)
    if len(starts) < len(rows) and "instrument" in table.extras:
        best = np.minimum.reduceat(rows["instrument"], starts)
        others = rows["instrument"] > np.repeat(best, np.diff(starts, append=len(rows)))
        ledger.mark(rows, others, OTHER_INSTRUMENT)
        invalid = concatenate(table, [invalid, rows.compress(others)])
        rows = rows.compress(~others)
        starts = _quote_starts(table, rows, days[~others])
    if len(starts) < len(rows):
        _merge(table, rows, starts, ledger)
    dropped = concatenate(table, [invalid, rows.compress(rows["reason"] != 0)])
    ledger.drop(table, dropped)
    kept = rows.compress(rows["reason"] == 0)
    for name in table.values:
        # One bit pattern for NaN and one for zero, since days are hashed.
        kept[name] = np.where(np.isnan(kept[name]), np.nan, kept[name] + 0.0)
    return kept, dropped.compress(dropped["reason"] != ledger.code(DUPLICATE))


def _quote_starts(table: Table, rows: Rows, days: np.ndarray) -> np.ndarray:
    return starts_of(days, rows["rank"], *(rows[name] for name in table.keys))


def _earlier(rows: Rows, days: np.ndarray, quotes: np.ndarray) -> np.ndarray:
    """The rows of a day's source that are no later than one whose quote was given again."""
    time, sources = rows["time"], starts_of(days, rows["rank"])
    latest = np.repeat(np.maximum.reduceat(time, quotes), np.diff(quotes, append=len(rows)))
    cutoff = np.maximum.reduceat(np.where(time < latest, time, 0), sources)
    return (time > 0) & (time <= np.repeat(cutoff, np.diff(sources, append=len(rows))))


def _superseded(table: Table, rows: Rows, days: np.ndarray, quotes: np.ndarray) -> np.ndarray:
    """The rows not from their day's best source. `quotes` holds each distinct quote's first row."""
    if not len(days):
        return np.zeros(0, np.bool_)
    rank, enough = rows["rank"], table.enough
    sources = starts_of(days, rank)
    sizes = np.diff(quotes.searchsorted(sources), append=len(quotes))
    thin = sizes < enough
    if enough > 1:
        families = starts_of(days[sources], rank[sources] >> FAMILY_BITS)
        fullest = np.maximum.reduceat(sizes, families)
        fullest = np.repeat(fullest, np.diff(families, append=len(sizes)))
        thin |= (2 * sizes < fullest) & (fullest >= enough)
    if table is RATES:
        first, last = (f.reduceat(rows["days"], sources) for f in (np.minimum, np.maximum))
        # A curve that starts at one year is better than a lone short rate, unless that is the
        # user's own, and both are better than one that starts later.
        short = (last < LONG_END) & (rank[sources] > 0)
        thin = np.select([first > 366, short, first > SHORT_END], [3, 2, 1], 0)
    order = np.lexsort([thin, days[sources]])  # stable, so rank decides among equals
    beaten = np.ones(len(sources), np.bool_)
    beaten[order[starts_of(days[sources])]] = False
    return np.repeat(beaten, np.diff(sources, append=len(days)))


def _merge(table: Table, rows: Rows, starts: np.ndarray, ledger: Ledger) -> None:
    sizes = np.diff(starts, append=len(rows))
    conflicts = np.zeros(len(starts), np.bool_)
    for name in table.values:
        low, high = np.fmin.reduceat(rows[name], starts), np.fmax.reduceat(rows[name], starts)
        differing = (low < high) & (rows["reason"][starts] == 0)
        if differing.any():
            group = np.argmax(differing)
            _report(table, name, rows[starts[group] :][: sizes[group]], ledger)
        conflicts |= differing
        rows[name][starts] = low
    ledger.mark(rows, np.repeat(conflicts, sizes), CONFLICT)
    ledger.mark(rows, np.arange(len(rows)) != np.repeat(starts, sizes), DUPLICATE)


def _report(table: Table, name: str, group: Rows, ledger: Ledger) -> None:
    opening = f"Conflicting {table.name} rows were dropped. For example, {name} is"
    if not any(note.startswith(opening) for note in ledger.notes):
        low, high = group[np.nanargmin(group[name])], group[np.nanargmax(group[name])]
        first, second = (f"{row[name]:.12g} in {ledger.place(row)}" for row in (low, high))
        ledger.note(f"{opening} {first} and {second}.")
