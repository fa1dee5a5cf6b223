"""The known layouts, which are the data in vendors.yaml."""

from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from jtdvol.data.canonical import rows
from jtdvol.data.vocabulary import DAY, PRICE, RATE_SERIES


def _joined(names: Any) -> Any:
    return "|".join(map(_joined, names)) if isinstance(names, list) else names


Kind = Literal["options", "forwards", "stocks", "payments", "names", "cds", "rates", "securities"]
Spellings = Annotated[str, BeforeValidator(_joined)]
Title = Annotated[str, AfterValidator(lambda t: t.replace("{day}", DAY).replace("{price}", PRICE))]


class Layout(BaseModel, extra="forbid"):
    kind: Kind | None = None
    """The reader of its rows. None marks a table that the study does not use."""
    roles: dict[str, Spellings]
    """The spellings of each role's column, the usual one first."""
    needs: list[str] = Field(default_factory=list)
    """Roles that must be there, besides ticker and date. `a|b+c` means a, or both b and c."""
    by_tenor: dict[str, str] = Field(default_factory=dict)
    """Roles with a column for each tenor, as patterns in lower case, without punctuation."""
    signs: Spellings = ""
    """Unless the config names the layout, a column must have one of these names,"""
    unless: Spellings = ""
    """and none may have one of these."""
    called: str = ""
    """The pattern in its titles or names that tells it from the other tables of rates."""
    titles: dict[str, list[Title]] = Field(default_factory=dict)
    """Patterns of the title lines that can give a role, besides those of every layout."""
    units: dict[str, dict[str, tuple[float, float]]] = Field(default_factory=dict)
    """The units that a quantity may have, each with the medians that point to it."""
    codes: dict[str, dict[str, str]] = Field(default_factory=dict)
    """For a role of codes, each meaning with its pattern. The first that matches counts."""
    missing: tuple[float, ...] = ()
    """Numbers that stand for a missing one."""
    source: str = ""
    """Its name among `option_sources`, `cds_sources` or the series of rates."""
    rank: Annotated[int, BeforeValidator(lambda name: getattr(rows, name))] = 0
    """Of several closes or dividends for one day, the lowest rank is used."""
    midpoints: bool = False
    """A negative close is the midpoint of bid and ask on a day without trades."""
    native: tuple[str, str] | None = None
    """The vendor's own file, which has no header: the pattern of its cells, and their roles. D is
    a date, C a call or put flag, N a number, B a blank and T other text."""


class Qualifier(BaseModel, extra="forbid"):
    kinds: tuple[Kind, ...] = ()
    layouts: tuple[str, ...] = ()
    """Besides all those of the `kinds`."""
    name: str
    cells: str = ""
    """The patterns of its column's name, and of most of its cells."""
    file: str = ""
    """The pattern that finds it in the name of the file or sheet."""


class _Known(BaseModel, extra="forbid"):
    shared: list[Any]
    titles: dict[str, list[Title]]
    qualifiers: dict[str, Qualifier]
    layouts: dict[str, Layout]


_text = Path(__file__).with_suffix(".yaml").read_bytes()
_known = _Known(**yaml.load(_text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
TITLES, QUALIFIERS, LAYOUTS = _known.titles, _known.qualifiers, _known.layouts
LAYOUTS["rate-series"].needs.append("|".join(RATE_SERIES))
LAYOUTS["rate-series"].by_tenor.update((name, form) for name, (_, form) in RATE_SERIES.items())
DATES, TICKERS = (LAYOUTS["plain-options"].roles[role] for role in ("date", "ticker"))
CHAIN = LAYOUTS["option-chain"].roles


def qualifiers(layout: str) -> dict[str, Qualifier]:
    kind = LAYOUTS[layout].kind
    return {role: q for role, q in QUALIFIERS.items() if kind in q.kinds or layout in q.layouts}


def roles_of(layout: str) -> list[str]:
    """Those that are not by tenor, or Bloomberg's fields."""
    return [*LAYOUTS[layout].roles | qualifiers(layout)]
