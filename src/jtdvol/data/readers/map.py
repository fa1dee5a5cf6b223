"""A map: which rows of a sheet are data, and where each role comes from.

Recognition proposes one, the config may state any part of it, and `apply` reads by it alone.
"""

import re
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Literal

import numpy as np

from jtdvol.config.ingest import Source
from jtdvol.data.canonical.rows import groups
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import Column, is_missing
from jtdvol.data.overrides import Unreadable
from jtdvol.models.arrays import Mask


@dataclass(frozen=True)
class Part:
    """One of the tables that stand side by side in a sheet."""

    positions: dict[str, int]
    """The index of each role's column."""
    sources: dict[str, Source] = field(default_factory=dict)
    """The roles that have no column, or whose cells are rewritten."""

    def __contains__(self, role: str) -> bool:
        return role in self.positions or role in self.sources


@dataclass
class Guard:
    """What a column without a role must hold, if it is not to contradict a constant."""

    role: str
    value: str
    test: Literal["same", "steady", "of", "by"] = "same"
    """A cell must be the constant, or stay as the first is, or start with it, or be no later."""
    within: int = -1
    """A column within whose values a steady one need only be steady, as a term is within a day."""
    _seen: dict[str, str] = field(default_factory=dict)

    def broken(self, column: Column, within: Column | None, rows: Mask) -> Mask:
        """Which of the masked rows contradict it."""
        if within is None:
            return rows & ~column.map(self.allows, np.bool_)
        wrong, (texts, codes), (keys, key) = np.zeros_like(rows), column.distinct, within.distinct
        filled = np.flatnonzero(rows)
        for own in sorted(groups(key[filled], codes[filled]), key=itemgetter(0)):
            text = texts[codes[first := filled[own[0]]]]
            if self._seen.setdefault(keys[key[first]], text) != text:
                wrong[first], self.value = True, self._seen[keys[key[first]]]
                break
        return wrong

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
            return not (days and own) or min(days) <= max(own) + 1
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
