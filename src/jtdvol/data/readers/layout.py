"""A layout with named columns, and how a header is matched against it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import Table
from jtdvol.data.cells.labels import months_in, spellings
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.readers.header import Found, Header
from jtdvol.data.readers.reading import Chunk

WORDS = vocabulary.LAYOUTS | vocabulary.UNUSED


@dataclass(frozen=True)
class Reader:
    """What becomes of the rows of a layout."""

    table: Table | None
    """The canonical table whose filters apply to the rows."""
    read: Callable[[Chunk], None]
    any_date: bool = False
    """Rows outside the period are passed on too, since they may hold dividends or splits."""


@cache
def _meanings(name: str) -> list[tuple[str, str, int]]:
    """Each layout that knows a column key, with its role there and the place of that spelling."""
    meanings = []
    for layout, words in WORDS.items():
        for role, others in words.columns.items():
            fitting = [spelling.fullmatch(name) for spelling in spellings(f"{role}|{others}")]
            if any(fitting):
                meanings.append((layout, role, list(map(bool, fitting)).index(True)))
    return meanings


def is_known(name: str) -> bool:
    """Whether any layout has a column with this key."""
    return bool(_meanings(name))


def matches(header: Header, stated: str | None) -> list["Match"]:
    """The header as each layout that knows any of its columns, in the vocabulary's order."""
    best: dict[str, dict[str, tuple[int, str]]] = {layout: {} for layout in WORDS}
    for name in dict.fromkeys(header.keys):
        for layout, role, place in _meanings(name):
            best[layout][role] = min((place, name), best[layout].get(role, (place, name)))
    result = []
    for layout in [name for name in WORDS if stated in (None, name)]:
        found = {
            role: [index for index, other in enumerate(header.keys) if other == name]
            for role, (_, name) in best[layout].items()
        }
        if found := found | _by_tenor(header, WORDS[layout], dated="date" in found):
            result.append(Match(layout, header, found))
    return result


def _by_tenor(header: Header, words: vocabulary.Words, dated: bool) -> Found:
    """Columns such as Spread5y, under the roles `<family> <months>`."""
    found: Found = {}
    for family, pattern in words.by_tenor.items():
        for index, name in enumerate(header.names):
            if (months := months_in(name, pattern)) is not None:
                found.setdefault(f"{family} {months!r}", []).append(index)
    # A sheet of notes names its series too, but has no numbers under them.
    cells = (cell for indices in found.values() for cell in header.cells(indices[0]))
    return found if dated or any(map(is_number, cells)) else {}


@dataclass(frozen=True)
class Match:
    layout: str
    header: Header
    found: Found
    """The positions of each role's columns."""

    @property
    def roles(self) -> set[str]:
        """What the table gives, in a column or a tag. A family with tenors counts once."""
        tags = self.header.tags
        tagged = {tags[i].role for indices in self.found.values() for i in indices if i in tags}
        row = {"ticker_row"} if self.header.has_ticker_row else set()
        return {role.split(" ")[0] for role in self.found} | tagged | row

    @property
    def lacking(self) -> list[str]:
        roles = self.roles
        unmet = [
            need
            for need in WORDS[self.layout].needs
            if not any(roles.issuperset(choice.split("+")) for choice in need.split("|"))
        ]
        return [
            need.removesuffix("|contract").replace("+", " and ").replace("|", " or ")
            for need in unmet
        ]

    @property
    def score(self) -> tuple[int, int]:
        return len(self.found), -len(self.lacking)

    def overrules(self, complete: "Match") -> bool:
        """Whether the sheet is this layout with a column missing, although `complete` fits.

        An option file without its strikes must not pass for a file of closes, but a file of
        closes may well have volumes, bids and asks.
        """
        met = len(WORDS[self.layout].needs) - len(self.lacking)
        holds_no_quotes = complete.layout in ("secnmd", *vocabulary.UNUSED)
        return self.score > complete.score and (met >= 2 or holds_no_quotes)
