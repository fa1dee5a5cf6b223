"""Bloomberg values as canonical rows."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CDS, CLOSES, OPTIONS, RATES, YIELDS, Rows, Table, starts_of
from jtdvol.data.cells import dates
from jtdvol.data.cells.units import Scale, exact
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import rates
from jtdvol.data.readers.bloomberg_cells import QUOTES, USED, Cells, Pivot
from jtdvol.data.readers.bloomberg_fields import YIELD_ROLES, grid_point
from jtdvol.data.readers.reading import Chunk, Reading
from jtdvol.data.readers.securities import NON_STANDARD, Cds, Option, Rate, Stock
from jtdvol.data.vendors import ANY_VOL
from jtdvol.models.arrays import Array, Mask

SPREAD = Scale("spread", {"bp": (3.0, 1e6)})
YIELD = Scale("dividend_yield", {"percent": (0.2, 100.0)})
RATE = Scale("rate", {"percent": (0.07, 50.0)})
VOL = Scale("implied_vol", {"percent": (5.0, 1000.0)})
RENAMED_VOL = Scale("implied_vol", ANY_VOL["implied_vol"])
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
        last = self._cells.of(Stock, "last")
        local = 1 - self._each(last, lambda stock: stock.composite)
        closes = self._bare(last["value"], last["divisor"])
        unnamed = "ticker" in self._reading.map.parts[0].sources
        rank = canonical.UNNAMED_SECURITY if unnamed else canonical.BLOOMBERG
        self._add(CLOSES, last, close=closes, rank=rank + local)
        for place, role in enumerate(YIELD_ROLES):
            cells = self._cells.of(Stock, role)
            yields = self._reading.convert(
                "dividend yield", YIELD, cells["value"], cells["divisor"]
            )
            local = 1 - self._each(cells, lambda stock: stock.composite)
            self._add(YIELDS, cells, dividend_yield=yields, rank=1 + 2 * place + local)

    def grids(self) -> None:
        cells = self._cells.of(Stock, "grid")
        points = [grid_point(field) or (0, 0) for field in self._cells.fields]
        days, moneyness = np.array(points).reshape(-1, 2)[cells["field"]].T
        vols = self._vols(cells["value"], cells["divisor"])
        rows, _ = self._rows(
            OPTIONS, cells, days=days, strike=moneyness, call=0.0, american=0.0, implied_vol=vols
        )
        usual.add_options(self._job, "moneyness", rows)

    def options(self) -> None:
        quotes = self._cells.pivot(Option, *USED[Option])
        keys = quotes.keys
        vols = self._vols(*quotes.first("mid_vol", "last_vol"))
        renamed = usual.convert_vols(self._reading, "iv", RENAMED_VOL, *quotes.first("any_vol"))
        expiry = self._each(keys, lambda option: option.expiry)
        counts = ("bid", "ask", "volume", "open_interest")
        rows, kept = self._rows(
            OPTIONS,
            keys,
            days=usual.days_to_expiry(self._job, expiry, keys["date"]),
            strike=self._each(keys, lambda option: option.strike),
            call=self._each(keys, lambda option: option.call),
            implied_vol=np.where(np.isnan(vols), renamed, vols),
            price=self._bare(*quotes.first("mid", "last")),
            **{name: self._bare(*quotes.first(name)) for name in counts},
        )
        adjusted = self._each(keys, lambda option: bool(option.aside)) == 1
        self._job.ledger.mark(rows, adjusted[kept], NON_STANDARD)
        usual.add_options(self._job, "listed", rows)
        prices = self._bare(*quotes.first("underlying"))
        given = ~np.isnan(prices) & ~adjusted
        self._add(CLOSES, keys[given], close=prices[given], rank=canonical.BESIDE_OPTIONS)

    def cds(self) -> None:
        quotes = self._cells.pivot(Cds, *USED[Cds])
        # The recovery is a static field, which fills days on which nothing was quoted.
        quoted = ~np.isnan(quotes.first(*QUOTES)[0])
        lines = quotes.keys["line"][~quoted]
        self._job.ledger.skip(CDS.name, "a recovery without a quote", self._reading.number, lines)
        quotes = quotes.where(quoted)
        keys, (values, divisors) = quotes.keys, quotes.first("mid", "last")
        (bid, units), (ask, _) = quotes.first("bid"), quotes.first("ask")
        divisors = np.where(np.isnan(values), units, divisors)
        values = np.where(np.isnan(values), (bid + ask) / 2, values)
        points = self._in_points(quotes, values)
        coupon = exact(np.array((self._reading.override.coupon_bp or STANDARD_COUPON_BP) / 1e4))
        rows, kept = self._rows(
            CDS,
            keys,
            tenor_months=self._each(keys, lambda cds: cds.tenor_months),
            spread=self._reading.convert(
                "spread", SPREAD, np.where(points, np.nan, values), divisors
            ),
            upfront=np.where(points, exact(values / 100), np.nan),
            coupon=np.where(points, coupon, np.nan),
            instrument=self._each(keys, lambda cds: cds.instrument),
            recovery=self._reading.convert("recovery", usual.RECOVERY, *quotes.first("recovery")),
        )
        owners = keys["security"][kept]
        for same in np.split(np.arange(len(rows)), starts_of(owners)[1:]) if len(rows) else ():
            cds = self._cells.securities[owners[same[0]]]
            assert isinstance(cds, Cds)
            # A contract that the config names belongs with the preferred curve.
            tier = cds.tier or self._job.settings.cds_tiers[0]
            currency = cds.currency or self._job.settings.cds_currencies[0]
            usual.add_curve(self._job, rows.take(same), "bloomberg", tier, currency, cds.clause)

    def rates(self) -> None:
        quotes = self._cells.pivot(Rate, *USED[Rate])
        quoted = self._reading.convert("rate", RATE, *quotes.first("mid", "last"))
        rows, kept = self._rows(
            RATES,
            quotes.keys,
            days=self._each(quotes.keys, lambda rate: rate.days),
            instrument=self._each(quotes.keys, lambda rate: rate.source),
        )
        series = self._each(quotes.keys, lambda rate: rate.series)
        rates.fill(self._job, rows, series[kept], quoted[kept])
        self._job.collector.add(RATES, rows)

    def _in_points(self, quotes: Pivot, values: Array) -> Mask:
        """Which CDS quotes the config calls points upfront. Refuses others that look so."""
        keys, override = quotes.keys, self._reading.override
        points = np.zeros(len(keys), np.bool_)
        for name, (first, last) in override.points_upfront.items():
            if name in self._cells.names:
                during = (keys["date"] >= dates.number(first)) & (
                    keys["date"] <= dates.number(last)
                )
                points |= during & (keys["security"] == self._cells.names.index(name))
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
        name, period = (
            self._cells.names[owner],
            [dates.as_date(keys["date"][i]) for i in (start, stop)],
        )
        cause = (
            f"{name} goes from {values[jump]:g} to {values[jump + 1]:g}, which suggests a switch "
            "between bp and points upfront. If all are spreads, state their unit as bp; otherwise "
            "give the dates in points"
        )
        raise self._reading.fail(
            cause, f"row {keys['line'][jump + 1]}", points_upfront={name: period}
        )

    def _vols(self, values: Array, divisors: Array) -> Array:
        return usual.convert_vols(self._reading, "volatility", VOL, values, divisors)

    def _bare(self, values: Array, divisors: Array) -> Array:
        if divisors.any():
            raise self._reading.fail("has a percentage or bp where a price or a count belongs")
        return values

    def _each(self, cells: Rows, attribute: Callable[[Any], float]) -> Array:
        owners, owner = np.unique(cells["security"], return_inverse=True)
        return np.array([attribute(self._cells.securities[i]) for i in owners], np.float64)[owner]

    def _tickers(self, cells: Rows) -> canonical.Ints:
        names, collector = self._job.names, self._job.collector
        return self._each(cells, lambda one: collector.number(names.of(one))).astype(np.int64)

    def _rows(self, table: Table, cells: Rows, **values: Any) -> tuple[Rows, Mask]:
        """The canonical rows that belong to the study, and which cells they come from."""
        rows, sheet = table.rows(len(cells)), self._reading.number
        rows["ticker"] = 0 if table is RATES else self._tickers(cells)
        for name, value in {
            "date": cells["date"],
            "line": cells["line"],
            "sheet": sheet,
            **values,
        }.items():
            rows[name] = value
        # A history of calendar days repeats Friday's values. Day 0 was a Thursday.
        keep = ~np.isin(cells["date"] % 7, (2, 3)) | (cells["date"] == dates.NO_DATE)
        keep |= self._reading.map.layout != "bloomberg-history"
        self._job.ledger.skip(table.name, "a weekend", sheet, rows["line"][~keep])
        days = rows.compress(keep)
        keep[keep] = self._job.collector.wanted(
            table, sheet, days["line"], days["ticker"], days["date"]
        )
        return rows.compress(keep), keep

    def _add(self, table: Table, cells: Rows, **values: Any) -> None:
        self._job.collector.add(table, self._rows(table, cells, **values)[0])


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
