"""A row of column names, and the tables that stand side by side under it.

Calls beside puts, or one name beside another, repeat their column names. What tells the tables
apart is a column of their own, or a tag: a word in each name (`C_BID`), a title above each table,
or the row of tickers that pandas writes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from jtdvol.config.ingest import Source
from jtdvol.data import vocabulary
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.dates import is_written_date
from jtdvol.data.cells.labels import UNITS, is_spelling, key, letters, months_in, tenor_name
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.readers import securities
from jtdvol.data.readers.map import Part, extract
from jtdvol.data.readers.reading import Reading, find
from jtdvol.data.recognition import evidence
from jtdvol.data.vendors import CHAIN, LAYOUTS, QUALIFIERS, TITLES, roles_of

Found = dict[str, list[int]]

TITLE_ROWS = 3
SIDE = r"(?P<side>calls?|puts?|[cp])"
SIDE_MARKS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"\[?{SIDE}[ _.]+(?P<name>.+?)\]?",
        rf"(?P<name>.+?)[ _.(]+{SIDE}\)?",
        r"(?P<side>call|put)(?P<name>\w{2,})",
        r"(?-i:(?P<side>[cp])(?P<name>[A-Z]\w+))",
    )
]
# WRDS can write both a column's name and its label. pandas and R number a repeated name.
NAME_AND_LABEL = re.compile(r"\((\w{2,})\) .+")
NUMBERED = re.compile(r"(.*\D)\.+\d+")
FRAME_INDEX = ("", "unnamed: 0", "index")
# Columns that say what a row is about, and those that one table may lend to its neighbour.
IDENTITIES = {"contract", "security", "type", "ticker", "secid"}
SHARED = {"date", "time", "ticker", "secid", "expiry", "days", "strike", "tenor", "exercise"}
SHARED |= {"UNDERLYING_PRICE", "OPT_UNDL_PX", "underlying_price", "root", "recovery", "tier"}
SHARED |= {"currency"}


class Tag(NamedTuple):
    role: str
    value: str
    cell: str | None = None
    """Where the sheet has the value."""


class Header:
    def __init__(self, reading: Reading, row: int | None, first: int | None = None) -> None:
        """`row` is the index of the names. A sheet that has none needs that of its `first` data."""
        self.reading, self.row, override = reading, row, reading.override
        self.first = (first or 0) if row is None else row + 1
        """The index of the first row of data."""
        self.tags: dict[int, Tag] = {}
        self.has_ticker_row = False
        self._cells: dict[int, list[str]] = {}
        self.whole = bool(override.layout and override.unused is not None)
        self.whole &= bool(override.roles or override.parts)
        """The config gives the whole map, and nothing is added to it."""
        if row is None:
            width = max(map(len, reading.head[self.first :]), default=0)
            self.labels = list(map(letters, range(width)))
            self.names = list(self.labels)
        else:
            self.labels = reading.head[row]
            """As the file has them."""
            self.names = list(reading.renamed[row])
            """As the config renames them, with any unit and without any tag."""
            self._unwrap()
            self._take_units()
            self.tags = self._ticker_row(row) or self._side_marks() or self._titles()
        if override.rows.first:
            self.first = override.rows.first - 1
        if row is not None and not self.tags:
            self.tags = self._sides_by_price()

    @cached_property
    def body(self) -> list[list[str]]:
        """The first rows of data, as wide as the header."""
        extent = self.reading.extent_of(self.first, len(self.labels))
        blanks, own = [""] * len(self.labels), "".join(self.labels).lower()
        return [
            row + blanks[len(row) :]
            for line, row in enumerate(self.reading.head[self.first :], self.first + 1)
            if "".join(row).lower() not in ("", own) and not extent.is_aside(row, line)
        ]

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.body]

    def cells(self, index: int) -> list[str]:
        """The values in the first rows of a column."""
        if index not in self._cells:
            self._cells[index] = [cell for cell in self.column(index) if not is_missing(cell)]
        return self._cells[index]

    @cached_property
    def above(self) -> str:
        """The title lines."""
        return self.reading.titles(self.first if self.row is None else self.row)

    def titles(self, layout: str) -> dict[str, str]:
        """The pattern that finds each of a layout's roles in the title lines."""
        return {
            role: pattern
            for known in (TITLES, LAYOUTS[layout].titles)
            for role, patterns in known.items()
            for pattern in reversed(patterns if self.above and role in roles_of(layout) else ())
            if extract(pattern, self.above)
        }

    @cached_property
    def keys(self) -> list[str]:
        """What each column is matched by: its name, unless its cells or the config say more."""
        keys = list(map(key, self.names))
        for index, name in enumerate(keys):
            sample = list(islice(filter(None, (row[index] for row in self.body)), evidence.SAMPLE))
            keys[index] = evidence.meaning(name, sample)
            if index == 0 and self.names[0].lower() in FRAME_INDEX and "date" not in keys:
                keys[0] = "date" if evidence.mostly(is_written_date, sample) else keys[0]
        if evidence.INSTRUMENT in keys:
            return evidence.meanings_beside_instruments(keys, [*map(self.cells, range(len(keys)))])
        if strike := self._strikes(keys):
            ask = self._named("ask")
            asks = self.column(ask[0]) if len(ask) == 1 else []
            for index in [i for i, name in enumerate(self.names) if name == self.labels[i]]:
                column = self.column(index)
                keys[index] = evidence.meaning_in_chain(keys[index], column, strike, asks)
        # Of several columns whose cells show the same thing, the first is used.
        shown = {evidence.STAMPED, evidence.STOCK_PRICE}
        return ["" if name in shown and name in keys[:i] else name for i, name in enumerate(keys)]

    def _strikes(self, keys: list[str]) -> list[str]:
        """Each row's strike, from a column or a symbol. Empty unless the table is a chain."""
        if named := self._named("strike"):
            return self.column(named[0])
        symbols = self.column(keys.index("contract")) if "contract" in keys else []
        return [f"{getattr(securities.contract(text), 'strike', 0):f}" for text in symbols]

    def _named(self, role: str) -> list[int]:
        return [index for index, name in enumerate(self.names) if is_spelling(name, CHAIN[role])]

    @cached_property
    def stated(self) -> list[Part]:
        """The config's roles for each of its parts. Raises if one names no column of this row."""
        override, parts = self.reading.override, []
        for own in override.parts or [{}]:
            parts.append(part := Part({}))
            for role, source in (override.roles | own).items():
                family, _, tenor = role.partition(" ")
                if family.islower() and (months := months_in(tenor, "{tenor}")):
                    role = f"{family} {tenor_name(months)}"
                if source.column is not None:
                    part.positions[role] = self.reading.index(
                        source.column, self.labels, self.names
                    )
                if source.column is None or source.pattern or source.words or source.down:
                    part.sources[role] = source
        return parts

    @cached_property
    def given(self) -> set[str]:
        """The roles that the config states."""
        return {role for part in self.stated for role in (*part.positions, *part.sources)}

    @cached_property
    def constants(self) -> set[str]:
        """The roles that the config takes from no column."""
        return {
            role for part in self.stated for role in part.sources.keys() - part.positions.keys()
        }

    @cached_property
    def dismissed(self) -> set[int]:
        """The columns that the config calls unused."""
        listed = {c: find(c, self.labels, self.names) for c in self.reading.override.unused or ()}
        if not self.whole and (absent := [column for column, at in listed.items() if not at]):
            raise self.reading.fail(f"has no column {absent[0]!r}")
        renamed = {index for index, name in enumerate(self.names) if key(name) == "unused"}
        return renamed.union(*listed.values())

    @cached_property
    def free(self) -> Found:
        """The columns that recognition may give a role, by their keys."""
        taken = self.dismissed.union(*(part.positions.values() for part in self.stated))
        free: Found = {}
        for index, name in enumerate(() if self.whole else self.keys):
            if index not in taken:
                free.setdefault(name, []).append(index)
        return free

    @cached_property
    def open(self) -> list[int]:
        """The same columns in order."""
        return sorted(index for indices in self.free.values() for index in indices)

    def parts(self, found: Found) -> list[Part]:
        """The tables that the columns form. Raises if a name is repeated and nothing says why."""
        used = sorted(index for indices in found.values() for index in indices)
        tags = dict.fromkeys(self.tags[index] for index in used if index in self.tags)
        # A title over each table does not replace a column of tickers that they all share.
        if tags and not (
            "ticker" in found
            and next(iter(tags)).role == "ticker"
            and found["ticker"][0] not in self.tags
        ):
            return [self._part(self._tagged(found, tag), tag) for tag in tags]
        differing = [role for role, indices in found.items() if self._differ(indices)]
        count = next((len(found[role]) for role in differing if role in IDENTITIES), 1)
        repeated = {role: indices for role, indices in found.items() if len(indices) == count}
        if count == 1 or repeated.keys() <= IDENTITIES | SHARED:
            return [self._part(found)]

        def nearest(index: int) -> int:
            return min((abs(i - index), n) for at in repeated.values() for n, i in enumerate(at))[1]

        def own(role: str, number: int) -> list[int]:
            if role in repeated:
                return [repeated[role][number]]
            return [i for i in found[role] if role in SHARED or nearest(i) == number]

        return [self._part({role: own(role, n) for role in found}) for n in range(count)]

    def _tagged(self, found: Found, tag: Tag) -> Found:
        return {
            role: [i for i in indices if self.tags.get(i) == tag]
            or [i for i in indices if i not in self.tags]
            for role, indices in found.items()
            if role != tag.role
        }

    def _part(self, found: Found, tag: Tag | None = None) -> Part:
        for indices in filter(self._differ, found.values()):
            cause = (
                f"has {len(indices)} different columns named {self.labels[indices[0]]}, and "
                "nothing shows what each belongs to; give their positions under `roles` or `parts`"
            )
            raise self.reading.fail(cause, self.place)
        part = Part({role: indices[0] for role, indices in found.items() if indices})
        if tag:
            part.sources[tag.role] = Source(cell=tag.cell) if tag.cell else Source(value=tag.value)
        return part

    @property
    def place(self) -> str:
        return "" if self.row is None else f"row {self.row + 1}"

    def _differ(self, indices: list[int]) -> bool:
        return len(indices) > 1 and any(len({row[i] for i in indices}) > 1 for row in self.body)

    def _unwrap(self) -> None:
        stems = Counter(label.rstrip(".0123456789") for label in self.labels)
        for index, name in enumerate(self.names):
            numbered = NUMBERED.fullmatch(name)
            if found := NAME_AND_LABEL.fullmatch(name):
                self.names[index] = found[1]
            elif numbered and stems[numbered[1].rstrip(".")] > 1:
                self.names[index] = numbered[1].rstrip(".")

    def _filled(self, rows: Iterable[int]) -> Iterator[tuple[int, list[str]]]:
        """Those of `rows` that are not empty, with their cells."""
        head = self.reading.head
        return ((row, head[row][: len(self.labels)]) for row in rows if any(head[row]))

    def _below(self) -> tuple[int, list[str]]:
        """The next row that is not yet taken as part of the header."""
        return next(self._filled(range(self.first, len(self.reading.head))), (0, [""]))

    def _above(self) -> list[tuple[int, list[str]]]:
        return list(islice(self._filled(reversed(range(self.row or 0))), TITLE_ROWS))

    def _take_units(self) -> None:
        """A row that holds only units belongs to the names above it."""
        row, cells = self._below()
        units = [cell.strip("()[]") for cell in cells]
        if any(units) and all(re.fullmatch(rf"|\$|{UNITS}", u, re.IGNORECASE) for u in units):
            self.first = row + 1
            for index, unit in enumerate(units):
                self.names[index] += f" ({unit})" if unit.strip("$") else ""

    def _ticker_row(self, own: int) -> dict[int, Tag]:
        """pandas writes a row of fields, a row of tickers, and one with the name of the dates."""
        if key(self.labels[0]) not in vocabulary.FIELD_LEVEL.split("|"):
            return {}
        for row, (start, *tickers) in [self._below(), *self._above()[:1]]:
            named = key(start) in vocabulary.TICKER_LEVEL.split("|")
            if named and any(tickers) and not any(" " in t or is_number(t) for t in tickers):
                self.first = max(row, own) + 1
                if key((below := self._below())[1][0]) in ("date", "datetime"):
                    self.first = below[0] + 1
                self.names[0], self.has_ticker_row = "date", True
                cells = {text: _cell(row, tickers.index(text) + 1) for text in set(tickers)}
                return {i: Tag("ticker", t, cells[t]) for i, t in enumerate(tickers, 1) if t}
        return {}

    def _side_marks(self) -> dict[int, Tag]:
        marked = {}
        for index, name in enumerate(self.names):
            if found := next(filter(None, (form.fullmatch(name) for form in SIDE_MARKS)), None):
                side = "call" if found["side"][0] in "cC" else "put"
                marked[index] = side, found["name"]
        seen = {(side, key(name)) for side, name in marked.values()}
        tags = {}
        for index, (side, name) in marked.items():
            if {("call", key(name)), ("put", key(name))} <= seen:
                self.names[index], tags[index] = name, Tag("type", side)
        return tags

    def _titles(self) -> dict[int, Tag]:
        """Tags from a row above the names that has one title over each repeat of them."""
        places: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(self.names):
            places[key(name)] += [index] * bool(key(name) and not is_number(name))
        counts = Counter(len(indices) for indices in places.values() if len(indices) > 1)
        if not counts:
            return {}
        count = counts.most_common(1)[0][0]
        tables = list(zip(*(at for at in places.values() if len(at) == count), strict=True))
        ends = [max(table) + 1 for table in tables]
        for row, cells in self._above():
            starts = [0, *ends]
            titles = [_title(cells, s, table) for s, table in zip(starts, tables, strict=False)]
            tags = [_title_tag(cells[at], _cell(row, at)) for at in titles if at is not None]
            if len({tag[:2] for tag in tags if tag}) == count:
                pairs = zip(tables, tags, strict=True)
                return {index: tag for table, tag in pairs for index in table if tag}
        return {}

    def _sides_by_price(self) -> dict[int, Tag]:
        """Tags for quotes on both sides of one strike, if one side's fall and the other's rise."""
        strikes, prices = self._named("strike"), self._named("ask") or self._named("price")
        if len(strikes) != 1 or len(prices) != 2 or not prices[0] < strikes[0] < prices[1]:
            return {}
        sides = [evidence.side(self.column(strikes[0]), self.column(index)) for index in prices]
        if set(sides) != {"call", "put"} or "contract" in self.keys or self._named("type"):
            return {}
        shared = {i for role in SHARED & CHAIN.keys() for i in self._named(role)}
        own = set(range(len(self.names))) - shared
        own -= {index for index in own if self.keys[index] == evidence.STOCK_PRICE}
        return {index: Tag("type", sides[index > strikes[0]] or "") for index in own}


def _cell(row: int, index: int) -> str:
    return f"{letters(index)}{row + 1}"


def _title(cells: list[str], start: int, table: tuple[int, ...]) -> int | None:
    """Where a table's title is: alone above it, or above its first column beside one stray cell."""
    filled = [index for index in range(start, min(max(table) + 1, len(cells))) if cells[index]]
    if len({cells[index] for index in filled}) == 1:
        return filled[0]
    return min(table) if len(filled) == 2 and min(table) in filled else None


def _title_tag(title: str, cell: str) -> Tag | None:
    if side := re.search(r"\b(call|put)s?\b", title.lower()):
        return Tag("type", side[1])
    if re.fullmatch(QUALIFIERS["tier"].cells, title, re.IGNORECASE):
        return Tag("tier", title, cell)
    # A date, a rating, a parameter or a side above each table is not its name.
    other = re.search(r"\d\d|[=:]|^(bid|ask|offer|mid)s?$", title.lower())
    return None if other else Tag("ticker", title, cell)
