"""A layout with named columns, and how a header is matched against it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from jtdvol.data.canonical.rows import Table
from jtdvol.data.readers.reading import Chunk

UNIT = re.compile(r" ?[(\[](?:in )?(%|percent|bps?)[)\]]$| ?(%)$", re.IGNORECASE)


def key(name: str) -> str:
    """A column name without its case, punctuation and stated unit."""
    return re.sub(r"[\W_]", "", UNIT.sub("", name).casefold())


def stated_divisor(name: str) -> float:
    found = UNIT.search(name)
    return 0.0 if not found else 1e4 if "bp" in found[0].lower() else 100.0


@dataclass(frozen=True)
class Layout:
    name: str
    table: Table | None
    """The canonical table whose filters apply to the rows."""
    roles: dict[str, str]
    """Each column's usual name, with its other names separated by `|`, best first."""
    needs: tuple[str, ...]
    """Columns that must be there, besides ticker and date. `a|b+c` means a, or both b and c."""
    read: Callable[[Chunk], None]
    by_tenor: dict[str, str] = field(default_factory=dict)
    """Families of columns such as Spread5y. Their roles are `<family> <months>`."""

    @cached_property
    def names(self) -> dict[str, list[str]]:
        return {
            role: [key(name) for name in (role, *others.split("|")) if name]
            for role, others in self.roles.items()
        }

    def match(self, keys: list[str]) -> "Match":
        found: dict[str, list[int]] = {}
        for role, names in self.names.items():
            if name := next((name for name in names if name in keys), None):
                found[role] = [index for index, other in enumerate(keys) if other == name]
        for family, stems in self.by_tenor.items():
            for index, name in enumerate(keys):
                if tenor := re.fullmatch(rf"(?:{stems})(\d+)([my])r?", name):
                    months = int(tenor[1]) * (12 if tenor[2] == "y" else 1)
                    found.setdefault(f"{family} {months}", []).append(index)
        return Match(self, found)


@dataclass(frozen=True)
class Match:
    layout: Layout
    found: dict[str, list[int]]
    """The positions of each role's column. More than one is a fault."""

    @property
    def lacking(self) -> list[str]:
        present = {role.split(" ")[0] for role in self.found}
        return [
            need.replace("+", " and ").replace("|", " or ")
            for need in self.layout.needs
            if not any(present.issuperset(choice.split("+")) for choice in need.split("|"))
        ]

    @property
    def score(self) -> tuple[int, int]:
        return len(self.found), -len(self.lacking)

    def overrules(self, complete: "Match") -> bool:
        """Whether the sheet is this layout with a column missing, although `complete` fits.

        An option file without its strikes must not pass for a file of closes, but a file of
        closes may well have volumes, bids and asks.
        """
        met = len(self.layout.needs) - len(self.lacking)
        return self.score > complete.score and (met >= 2 or complete.layout.table is None)
