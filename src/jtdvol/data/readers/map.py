"""A map: which rows of a sheet are data, and where each role comes from.

Recognition proposes one, the config may state any part of it, and `apply` reads by it alone.
"""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from jtdvol.config.ingest import Source
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import is_missing
from jtdvol.data.overrides import Unreadable


@dataclass(frozen=True)
class Part:
    """One of the tables that stand side by side in a sheet."""

    positions: dict[str, int]
    """The index of each role's column."""
    sources: dict[str, Source] = field(default_factory=dict)
    """The roles that have no column, or whose cells are rewritten."""

    def __contains__(self, role: str) -> bool:
        return role in self.positions or role in self.sources


class Guard(NamedTuple):
    """What a column without a role must hold, if it is not to contradict a constant."""

    role: str
    value: str
    test: Literal["same", "steady", "of", "by"] = "same"
    """A cell must be the constant, or stay as the first is, or start with it, or be no later."""

    @property
    def expected(self) -> str:
        return f"{self.test} {self.value}" if self.test in ("of", "by") else self.value

    def allows(self, text: str) -> bool:
        if is_missing(text) or text.upper() in (self.value, self.value.split(" ")[0]):
            return True
        if self.test == "of" or self.role == "ticker":
            return self.test == "of" and text.upper().startswith(self.value)
        days, own = dates.readings(text), dates.readings(self.value)
        if self.test == "by":
            return not (days and own) or min(days) <= max(own)
        return bool((days | {dates.parse(text, "ymd")}) & own)


@dataclass
class Map:
    layout: str
    parts: list[Part]
    header: int | None
    """The index of the row of names, if there is one."""
    first: int
    """The index of the first row of data."""
    labels: list[str]
    """What the file calls each column, or else its letters."""
    names: list[str]
    """The same after any renaming. A name may state a unit, as `Rate (%)` does."""
    guards: dict[int, Guard] = field(default_factory=dict)
    absent: dict[str, Unreadable] = field(default_factory=dict)
    """The fault of each role that nothing gives. It counts once a selected row needs the role."""

    def gives(self, *roles: str) -> bool:
        """Whether every part has one of these roles."""
        return all(any(role in part for role in roles) for part in self.parts)

    def add(self, role: str, source: Source) -> None:
        for part in self.parts:
            if role not in part:
                part.sources[role] = source

    @property
    def used(self) -> set[int]:
        return {index for part in self.parts for index in part.positions.values()}


def compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE | re.MULTILINE)


def extract(pattern: str, text: str) -> str:
    """What the last match of a map's pattern gives, or nothing."""
    if not (found := list(compiled(pattern).finditer(text))):
        return ""
    return "-".join(filter(None, found[-1].groups())) or found[-1][0]


def edit(source: Source, text: str) -> str:
    """A cell as its source's `pattern` and `words` rewrite it."""
    text = extract(source.pattern, text) if source.pattern else text
    return next((usual for own, usual in source.words.items() if own.lower() == text.lower()), text)
