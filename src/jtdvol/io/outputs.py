"""The type that declares an output of a run.

Each study declares its outputs once, in its `outputs.py`. The rules, the writers, `jtdvol share`,
`jtdvol verify` and the codebook all read those declarations.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Protocol

TABLE_FORMATS = (".csv", ".tex", ".md", ".html")
FIGURE_FORMATS = (".png", ".pdf")
SOURCE_COLUMN = {"source": "It names the data, or says `synthetic` for synthetic data."}
# With fewer days of a firm, a mean or a median comes too near a single day's quotes.
FEWEST_SHARED_DAYS = 20
# The `only_when` of an output whose rule is defined only if the config names some periods.
WITH_PERIODS = "the config has [`periods`](method.md#sub-periods)"


class TickerDay(Protocol):
    """Whatever belongs to one firm on one date, which is the key of most outputs."""

    @property
    def ticker(self) -> str: ...

    @property
    def date(self) -> dt.date: ...


class Shared(Enum):
    """When an output may go into a package for referees. The values complete "Shared ..."."""

    ALWAYS = "always"
    UNLESS_SHORT_CURVES = "unless some day has only one or two CDS quotes, which c and a give back"
    WITH_MANY_DAYS = f"only if each firm in it has at least {FEWEST_SHARED_DAYS} days"


@dataclass(frozen=True)
class Withheld:
    """Never shared. The `reason` completes "It ...", as in "gives the close"."""

    reason: str


@dataclass(frozen=True)
class Column:
    """A column that is not always shared. Any other is declared by its meaning alone."""

    meaning: str
    sharing: Shared | Withheld


Columns = Mapping[str, str | Column]


@dataclass(frozen=True, eq=False)
class Output:
    """One file, one exhibit in several formats, or one folder."""

    path: str
    """Within the results folder. It has no suffix if there are `formats`. A folder's ends in /."""
    rule: str
    """The rule that writes it. It is empty for what no one rule does, and may then hold a *."""
    meaning: str
    sharing: Shared | Withheld
    """Ask whether it could give away a vendor's number when the run has a single day."""
    key: tuple[str, ...] = ()
    """The columns that tell its rows apart."""
    columns: Columns = field(default_factory=dict)
    """In the file's order, each with its meaning."""
    formats: tuple[str, ...] = ("",)
    only_when: str = ""
    """For an output that not every run writes, the condition in words."""

    def __post_init__(self) -> None:
        if unknown := [name for name in self.key if name not in self.columns]:
            raise ValueError(f"{self.path}: its key has {unknown[0]}, which is not a column")

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    @property
    def measures(self) -> list[str]:
        """The columns of a table, less `source`, which is added when it is saved."""
        return [name for name in self.columns if name not in SOURCE_COLUMN]

    @property
    def files(self) -> list[str]:
        return [self.path + suffix for suffix in self.formats]

    @property
    def data_file(self) -> str | None:
        """The file that holds the columns, if there is one."""
        return self.files[0] if self.columns else None

    def under(self, results: Path) -> Path:
        return results / self.path

    def remove_from(self, results: Path) -> None:
        """For an output that this run does not write, but an earlier one in the folder may have."""
        for name in self.files:
            (results / name).unlink(missing_ok=True)

    def holds(self, name: str) -> bool:
        return any(fnmatchcase(name, file) for file in self.files)

    def column(self, name: str) -> Column:
        found = self.columns[name]
        return found if isinstance(found, Column) else Column(found, Shared.ALWAYS)


def data(
    path: str,
    *,
    rule: str,
    meaning: str,
    sharing: Shared | Withheld,
    key: tuple[str, ...] = (),
    columns: Columns | None = None,
    only_when: str = "",
) -> Output:
    """A single file, whose `path` has its suffix, or a folder."""
    return Output(path, rule, meaning, sharing, key, columns or {}, only_when=only_when)


def table(
    path: str,
    *,
    rule: str,
    meaning: str,
    sharing: Shared | Withheld,
    key: tuple[str, ...],
    columns: Columns,
    only_when: str = "",
) -> Output:
    """An exhibit that is saved as CSV, LaTeX, Markdown and HTML. It gains the column `source`."""
    columns = {**columns, **SOURCE_COLUMN}
    return Output(path, rule, meaning, sharing, key, columns, TABLE_FORMATS, only_when)


def figure(
    path: str, *, rule: str, meaning: str, sharing: Shared | Withheld, only_when: str = ""
) -> Output:
    """An exhibit that is saved as PNG and PDF."""
    return Output(path, rule, meaning, sharing, formats=FIGURE_FORMATS, only_when=only_when)
