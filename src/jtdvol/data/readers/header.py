"""A row of column names, and the tables that stand side by side under it.

Calls beside puts, or one name beside another, repeat their column names. What tells the tables
apart is a column of their own, or a tag: a word in each name (`C_BID`), a title above each table,
or the row of tickers that pandas writes.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from jtdvol.data import vocabulary
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.dates import is_written_date
from jtdvol.data.cells.labels import UNITS, key
from jtdvol.data.cells.numbers import EITHER, is_number
from jtdvol.data.readers import securities
from jtdvol.data.readers.reading import Reading

Found = dict[str, list[int]]

SAMPLE, TITLE_ROWS = 20, 3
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
IDENTITIES = {"contract", "security", "type", "cp_flag", "ticker", "secid"}
SHARED = {"date", "ticker", "secid", "expiry", "exdate", "strike", "strike_price", "tenor"}
SHARED |= {"underlying", "underlying_price", "exercise", "root", "recovery", "tier", "currency"}


class Tag(NamedTuple):
    role: str
    value: str


@dataclass(frozen=True)
class Part:
    """One table: the position of each role's column, and the values that its tag gives."""

    positions: dict[str, int]
    constants: dict[str, str] = field(default_factory=dict)


class Header:
    def __init__(self, reading: Reading, row: int, labels: list[str] | None = None) -> None:
        """With `labels`, the sheet has no header of its own, and its data start at `row`."""
        self._reading, self.row = reading, row
        self.first = row if labels else row + 1
        """The index of the first row of data."""
        self.labels = labels or reading.head[row]
        """As the file has them."""
        self.names = list(labels or reading.renamed[row])
        """As the config renames them, with any unit and without any tag."""
        self.tags: dict[int, Tag] = {}
        self.has_ticker_row = False
        if not labels:
            self._unwrap()
            self._take_units()
            self.tags = self._ticker_row() or self._side_marks() or self._titles()

    @cached_property
    def body(self) -> list[list[str]]:
        """The first rows of data, as wide as the header."""
        rows = self._reading.head[self.first :]
        blanks = [""] * len(self.labels)
        return [row + blanks[len(row) :] for row in rows if any(row) and row != self.labels]

    def cells(self, index: int) -> list[str]:
        """The values in the first rows of a column."""
        return [row[index] for row in self.body if not is_missing(row[index])]

    @cached_property
    def keys(self) -> list[str]:
        """What each column is matched by: its name, unless its cells say more."""
        keys = list(map(key, self.names))
        for index, name in enumerate(keys):
            sample = list(islice(filter(None, (row[index] for row in self.body)), SAMPLE))
            if _mostly(securities.is_contract, sample):
                keys[index] = "contract"
            elif name == "underlying" and _mostly(is_number, sample):
                keys[index] = "underlyingprice"
            elif name == "vol" and _mostly(_is_fraction, sample):
                keys[index] = "iv"
            elif name == "symbol" and _mostly(_is_private_symbol, sample):
                keys[index] = "optionsymbol"
            elif index == 0 and self.names[0].lower() in FRAME_INDEX and "date" not in keys:
                keys[0] = "date" if _mostly(is_written_date, sample) else name
        return keys

    def parts(self, found: Found) -> list[Part]:
        """The tables that the columns form. Raises if a name is repeated and nothing says why."""
        used = sorted(index for indices in found.values() for index in indices)
        if tags := dict.fromkeys(self.tags[index] for index in used if index in self.tags):
            return [self._part(self._tagged(found, tag), {tag.role: tag.value}) for tag in tags]
        differing = [role for role, indices in found.items() if self._differ(indices)]
        count = next((len(found[role]) for role in differing if role in IDENTITIES), 1)
        repeated = {role: indices for role, indices in found.items() if len(indices) == count}
        if count == 1 or repeated.keys() <= IDENTITIES | SHARED:
            return [self._part(found, {})]

        def nearest(index: int) -> int:
            return min((abs(i - index), n) for at in repeated.values() for n, i in enumerate(at))[1]

        def own(role: str, number: int) -> list[int]:
            if role in repeated:
                return [repeated[role][number]]
            return [i for i in found[role] if role in SHARED or nearest(i) == number]

        return [self._part({role: own(role, n) for role in found}, {}) for n in range(count)]

    def _tagged(self, found: Found, tag: Tag) -> Found:
        return {
            role: [i for i in indices if self.tags.get(i) == tag]
            or [i for i in indices if i not in self.tags]
            for role, indices in found.items()
            if role != tag.role
        }

    def _part(self, found: Found, constants: dict[str, str]) -> Part:
        for indices in filter(self._differ, found.values()):
            cause = (
                f"has {len(indices)} different columns named {self.labels[indices[0]]}, and "
                "nothing shows what each belongs to; give them names of their own"
            )
            raise self._reading.fail(cause, f"row {self.row + 1}")
        return Part({role: indices[0] for role, indices in found.items() if indices}, constants)

    def _differ(self, indices: list[int]) -> bool:
        return len(indices) > 1 and any(len({row[i] for i in indices}) > 1 for row in self.body)

    def _unwrap(self) -> None:
        for index, name in enumerate(self.names):
            numbered = NUMBERED.fullmatch(name)
            if found := NAME_AND_LABEL.fullmatch(name):
                self.names[index] = found[1]
            elif numbered and any(
                other.rstrip(".0123456789") == numbered[1].rstrip(".")
                for other in self.labels[:index] + self.labels[index + 1 :]
            ):
                self.names[index] = numbered[1].rstrip(".")

    def _filled(self, rows: Iterable[int]) -> Iterator[tuple[int, list[str]]]:
        """Those of `rows` that are not empty, with their cells."""
        head = self._reading.head
        return ((row, head[row][: len(self.labels)]) for row in rows if any(head[row]))

    def _below(self) -> tuple[int, list[str]]:
        """The next row that is not yet taken as part of the header."""
        return next(self._filled(range(self.first, len(self._reading.head))), (0, [""]))

    def _above(self) -> list[tuple[int, list[str]]]:
        return list(islice(self._filled(reversed(range(self.row))), TITLE_ROWS))

    def _take_units(self) -> None:
        """A row that holds only units belongs to the names above it."""
        row, cells = self._below()
        units = [cell.strip("()[]") for cell in cells]
        if any(units) and all(re.fullmatch(rf"|\$|{UNITS}", u, re.IGNORECASE) for u in units):
            self.first = row + 1
            for index, unit in enumerate(units):
                self.names[index] += f" ({unit})" if unit.strip("$") else ""

    def _ticker_row(self) -> dict[int, Tag]:
        """pandas writes a row of fields, a row of tickers, and one with the name of the dates."""
        if key(self.labels[0]) not in vocabulary.FIELD_LEVEL.split("|"):
            return {}
        for row, (start, *tickers) in [self._below(), *self._above()[:1]]:
            named = key(start) in vocabulary.TICKER_LEVEL.split("|")
            if named and any(tickers) and not any(" " in t or is_number(t) for t in tickers):
                self.first = max(row, self.row) + 1
                if key((below := self._below())[1][0]) in ("date", "datetime"):
                    self.first = below[0] + 1
                self.names[0], self.has_ticker_row = "date", True
                return {i: Tag("ticker", text) for i, text in enumerate(tickers, 1) if text}
        return {}

    def _side_marks(self) -> dict[int, Tag]:
        marked = {}
        for index, name in enumerate(self.names):
            if found := next(filter(None, (form.fullmatch(name) for form in SIDE_MARKS)), None):
                marked[index] = found["side"][0].lower(), found["name"]
        seen = {(side, key(name)) for side, name in marked.values()}
        tags = {}
        for index, (side, name) in marked.items():
            if {("c", key(name)), ("p", key(name))} <= seen:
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
        for _, row in self._above():
            spans = (row[start:end] for start, end in zip([0, *ends], ends, strict=False))
            titles = [set(span) - {""} for span in spans]
            if all(len(title) == 1 for title in titles) and len(set.union(*titles)) == count:
                tags = [_title_tag(title.pop()) for title in titles]
                if None not in tags:
                    pairs = zip(tables, tags, strict=True)
                    return {index: tag for table, tag in pairs for index in table if tag}
        return {}


def _mostly(fits: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(fits, cells)) > len(cells)


def _is_fraction(text: str) -> bool:
    return bool(re.fullmatch(r"\d?[.,]\d*[1-9]\d*", text)) and not EITHER.fullmatch(text)


def _is_private_symbol(text: str) -> bool:
    """A broker's own name for an option, such as XYZ_062119C52.5, is not a ticker."""
    return bool(re.search(r"[A-Za-z].*\d{3}", text)) and not securities.is_bloomberg(text)


def _title_tag(title: str) -> Tag | None:
    if side := re.search(r"\b(call|put)s?\b", title.lower()):
        return Tag("type", side[1])
    # A date or a rating above each table is not its name.
    return None if re.search(r"\d\d", title) else Tag("ticker", title)
