"""Bloomberg values as canonical rows."""

import re
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CDS, CLOSES, OPTIONS, RATES, RowKind, Rows, groups
from jtdvol.data.cells import dates
from jtdvol.data.cells.units import Scale, exact
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import rates
from jtdvol.data.readers.bloomberg_cells import QUOTES, YIELDS, Cells
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.reading import Reading
from jtdvol.data.readers.securities import NON_STANDARD, Cds, Option, Rate, Stock, grid_point
from jtdvol.data.vendors import LAYOUTS
from jtdvol.models.arrays import Array, Mask

SPREAD = Scale("spread", {"bp": (3.0, 1e6)})
YIELD = Scale("dividend_yield", {"percent": (0.2, 100.0)})
RATE = Scale("rate", {"percent": (0.07, 50.0)})
VOL = Scale("implied_vol", {"percent": (5.0, 1000.0)})
RENAMED_VOL = Scale("implied_vol", LAYOUTS["option-chain"].units["implied_vol"])
STANDARD_COUPON_BP = 500.0
OPAQUE_CDS = re.compile(r"C[A-Z]\d{6}( \S+)? (CURNCY|CORP)|.* CDS .*")


def read(reading: Reading, chunks: Iterable[Chunk]) -> None:
    cells = Cells(reading, chunks)
    unused = ", ".join(list(cells.unused)[:8]) + (", ..." if len(cells.unused) > 8 else "")
    # With tickers selected, what cannot be named is not among them, and a note is enough.
    everything = reading.job.collector.selection.tickers is None
    if opaque := [name for name in cells.unused if OPAQUE_CDS.fullmatch(name)]:
        cause = f"has CDS that do not show their name and tenor ({', '.join(opaque)[:200]})"
        patch = {"bloomberg_cds": dict.fromkeys(opaque, "TICKER 5Y")}
        if everything:
            reading.faults.append(Unreadable(reading.sheet.name, cause, patch))
        else:
            reading.job.ledger.note(f"{reading.sheet.name} {cause}; bloomberg_cds can name them.")
    elif unused and everything and not (len(cells.all) or reading.faults):
        cause = f"has only securities or fields that the study cannot use ({unused}); skip it"
        raise reading.fail(cause, ignore=True)
    if unused:
        reading.note(f"not used: {unused}")
    if empty := [name for name, filled in cells.filled.items() if not filled]:
        reading.note(f"no values for {', '.join(empty)[:200]}")
    sheet = _Sheet(reading, cells)
    for part in (sheet.stocks, sheet.grids, sheet.options, sheet.cds, sheet.rates):
        reading.attempt(part, None)
    _note_repeats(reading, cells.all)


class _Sheet:
    def __init__(self, reading: Reading, cells: Cells) -> None:
        self._reading, self._job, self._cells = reading, reading.job, cells

    def stocks(self) -> None:
        unnamed = "ticker" in self._reading.map.parts[0].sources
        for place, role in enumerate(("last", *YIELDS)):
            cells = self._cells.of(Stock, role)
            values, local = (cells["value"], cells["divisor"]), 1 - self._each(cells, "composite")
            if role == "last":
                rank = canonical.UNNAMED_SECURITY if unnamed else canonical.BLOOMBERG
                self._add(CLOSES, cells, close=self._bare(*values), rank=rank + local)
            else:
                yields = self._reading.convert("dividend yield", YIELD, *values)
                self._add(
                    canonical.YIELDS, cells, dividend_yield=yields, rank=2 * place - 1 + local
                )

    def grids(self) -> None:
        cells = self._cells.of(Stock, "grid")
        points = [grid_point(field) or (0, 0) for field in self._cells.fields]
        days, strike = np.array(points).reshape(-1, 2)[cells["field"]].T
        vols = usual.convert_vols(
            self._reading, "volatility", VOL, cells["value"], cells["divisor"]
        )
        rows = self._rows(OPTIONS, cells, days=days, strike=strike, american=0, implied_vol=vols)
        usual.add_options(self._job, "moneyness", rows)

    def options(self) -> None:
        reading, quotes = self._reading, self._cells.pivot(Option)
        vols = usual.convert_vols(reading, "volatility", VOL, *quotes.first("mid_vol", "last_vol"))
        renamed = usual.convert_vols(reading, "iv", RENAMED_VOL, *quotes.first("any_vol"))
        keys, counts = quotes.keys, ("bid", "ask", "volume", "open_interest")
        adjusted = self._each(keys, lambda option: bool(option.aside)) == 1
        rows = self._rows(
            OPTIONS,
            keys,
            days=usual.days_to_expiry(self._job, self._each(keys, "expiry"), keys["date"]),
            strike=self._each(keys, "strike"),
            call=self._each(keys, "call"),
            implied_vol=np.where(np.isnan(vols), renamed, vols),
            price=self._bare(*quotes.first("mid", "last")),
            reason=adjusted * self._job.ledger.code(NON_STANDARD),
            **{name: self._bare(*quotes.first(name)) for name in counts},
        )
        usual.add_options(self._job, "listed", rows)
        prices = self._bare(*quotes.first("underlying"))
        given = ~np.isnan(prices) & ~adjusted
        self._add(CLOSES, keys[given], close=prices[given], rank=canonical.BESIDE_OPTIONS)

    def cds(self) -> None:
        reading, settings, quotes = self._reading, self._job.settings, self._cells.pivot(Cds)
        keys, (values, divisors) = quotes.keys, quotes.first("mid", "last")
        (bid, units), (ask, _) = quotes.first("bid"), quotes.first("ask")
        divisors = np.where(np.isnan(values), units, divisors)
        values = np.where(np.isnan(values), (bid + ask) / 2, values)
        points = self._in_points(keys, values)
        coupon = exact(np.array((reading.override.coupon_bp or STANDARD_COUPON_BP) / 1e4))
        columns = {
            "spread": reading.convert("spread", SPREAD, np.where(points, np.nan, values), divisors),
            "upfront": np.where(points, exact(values / 100), np.nan),
            "coupon": np.where(points, coupon, np.nan),
            "recovery": reading.convert("recovery", usual.RECOVERY, *quotes.first("recovery")),
            **{name: self._each(keys, name) for name in ("tenor_months", "instrument")},
        }
        # The recovery is a static field, which fills days on which nothing was quoted.
        unquoted = np.isnan(quotes.first(*QUOTES)[0])
        lines = keys["line"][unquoted]
        self._job.ledger.skip(CDS.name, "a recovery without a quote", reading.number, lines)
        for own in groups(keys["security"]):
            cds, own = self._cells.securities[keys["security"][own[0]]], own[~unquoted[own]]
            assert isinstance(cds, Cds)
            rows = self._rows(CDS, keys[own], **{name: one[own] for name, one in columns.items()})
            # A contract that the config names belongs with the preferred curve.
            terms = cds.tier or settings.cds_tiers[0], cds.currency or settings.cds_currencies[0]
            usual.add_curve(self._job, rows, "bloomberg", *terms, cds.clause)

    def rates(self) -> None:
        quotes = self._cells.pivot(Rate)
        quoted = self._reading.convert("rate", RATE, *quotes.first("mid", "last"))
        terms = {name: self._each(quotes.keys, name) for name in ("days", "instrument")}
        rates.add(self._job, self._rows(RATES, quotes.keys, rate=quoted, **terms))

    def _in_points(self, keys: Rows, values: Array) -> Mask:
        """Which CDS quotes the config calls points upfront. Refuses others that look so."""
        override, points = self._reading.override, np.zeros(len(keys), np.bool_)
        for name, (first, last) in override.points_upfront.items():
            during = (keys["date"] >= dates.number(first)) & (keys["date"] <= dates.number(last))
            points |= during & (keys["security"] == self._cells.names.get(name, -1))
        unsettled = ~points & (values > 0) & (keys["date"] != dates.NO_DATE)
        if not override.units.spread:
            self._refuse_switch(keys.compress(unsettled), values[unsettled])
        return points

    def _refuse_switch(self, keys: Rows, values: Array) -> None:
        """A distressed spread does not fall tenfold between quotes, but its unit can change."""
        low, high = np.fmin(values[:-1], values[1:]), np.fmax(values[:-1], values[1:])
        near = (np.diff(keys["security"]) == 0) & np.isin(np.diff(keys["date"]), range(1, 32))
        jumps = np.flatnonzero(near & (high >= 700) & (low < 100) & (high > 10 * low))
        if not jumps.size:
            return
        jump, owner = jumps[0], keys["security"][jumps[0]]
        own = np.flatnonzero(keys["security"] == owner)
        start = jump + 1 if values[jump] > values[jump + 1] else own[0]
        spreads_again = own[(own > start) & (values[own] >= 100)]
        stop = spreads_again[0] - 1 if spreads_again.size else own[-1]
        name = list(self._cells.names)[owner]
        period = [dates.as_date(keys["date"][i]) for i in (start, stop)]
        cause = (
            f"{name} goes from {values[jump]:g} to {values[jump + 1]:g}, which suggests a switch "
            "between bp and points upfront. If all are spreads, state their unit as bp; otherwise "
            "give the dates in points"
        )
        raise self._reading.fail(
            cause, f"row {keys['line'][jump + 1]}", points_upfront={name: period}
        )

    def _bare(self, values: Array, divisors: Array) -> Array:
        if divisors.any():
            raise self._reading.fail("has a percentage or bp where a price or a count belongs")
        return values

    def _each(self, cells: Rows, what: str | Callable[[Any], float]) -> Array:
        """An attribute of each cell's security, or a function of it."""
        owners, owner = np.unique(cells["security"], return_inverse=True)
        get = attrgetter(what) if isinstance(what, str) else what
        return np.array([get(self._cells.securities[i]) for i in owners], np.float64)[owner]

    def _rows(self, table: RowKind, cells: Rows, **values: Any) -> Rows:
        """The canonical rows of those cells that belong to the study."""
        job, sheet = self._job, self._reading.number
        rows = table.rows(len(cells), date=cells["date"], line=cells["line"], sheet=sheet, **values)
        if table is not CDS:
            rows["currency"] = cells["currency"]
        if table is not RATES:
            rows["ticker"] = self._each(cells, lambda one: job.collector.number(job.names.of(one)))
        # A history of calendar days repeats Friday's values. Day 0 was a Thursday.
        weekend = np.isin(cells["date"] % 7, (2, 3)) & (cells["date"] != dates.NO_DATE)
        weekend &= self._reading.map.layout == "bloomberg-history"
        job.ledger.skip(table.name, "a weekend", sheet, rows["line"][weekend])
        return job.collector.select(table, sheet, canonical.only(rows, ~weekend))

    def _add(self, table: RowKind, cells: Rows, **values: Any) -> None:
        self._job.collector.add(table, self._rows(table, cells, **values))


def _note_repeats(reading: Reading, cells: Rows) -> None:
    """Bloomberg can fill a holiday with the values of the day before."""
    cells = cells.take(np.lexsort([cells["date"], cells["field"], cells["security"]]))
    same = np.ones(max(len(cells) - 1, 0), np.bool_)
    for name in ("security", "field", "value"):
        same &= cells[name][1:] == cells[name][:-1]
    same &= np.diff(cells["date"]) > 0
    days, day, counts = np.unique(cells["date"], return_inverse=True, return_counts=True)
    stale = (np.bincount(day[1:], same, len(days)) == counts) & (counts >= 3)
    skipped = reading.job.settings.skip_dates
    found = [
        date
        for date in map(dates.as_date, days[stale])
        if date.weekday() < 5 and date not in skipped
    ]
    if found:
        reading.job.ledger.note(
            f"{reading.sheet.name}: {len(found)} weekdays repeat every value of the day before, as "
            f"filled holidays do ({', '.join(map(str, found[:3]))}{', ...' * (len(found) > 3)}). "
            "They are kept, unless listed under skip_dates."
        )
