"""How a header, with the roles that the config states, fits each known layout."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from jtdvol.data.cells.labels import TENOR, bare_name, months_in, place_among, spellings, tenor_name
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.readers.map import Map, Part
from jtdvol.data.recognition import evidence
from jtdvol.data.recognition.header import Found, Header
from jtdvol.data.vendors import LAYOUTS, Layout, roles_of

# One name for the tenors of a table, with anything around it, as in CMT_6M and CMT_1Y.
ANY_TENOR = re.compile(rf"(?P<before>\D*){TENOR}(?P<after>\D*)")


@cache
def _spellings() -> dict[str, list[tuple[str, str, int]]]:
    """Each known key, with its layouts, its role in each, and its place among that role's."""
    known = defaultdict(list)
    for name, layout in LAYOUTS.items():
        for role, names in layout.roles.items() if layout.kind != "securities" else ():
            for place, (spelling, open_ended) in enumerate(spellings(names)):
                known[spelling + "*" * open_ended].append((name, role, place))
    return dict(known)


@lru_cache(maxsize=1 << 16)
def _meanings(name: str) -> list[tuple[str, str, int]]:
    keys = (name, *(f"{name[:end]}*" for end in range(1, len(name) + 1)))
    return [meaning for key in keys for meaning in _spellings().get(key, ())]


def has_role(name: str, role: str) -> bool:
    layout, (family, _, tenor) = LAYOUTS[name], role.partition(" ")
    if layout.kind == "securities" and role == role.upper():
        return True
    return family in layout.by_tenor if tenor else role in roles_of(name)


def matches(header: Header, stated: str | None) -> list["Match"]:
    """The header as each layout that knows any of its columns, in the order of `LAYOUTS`."""
    claims: dict[str, dict[str, list[tuple[int, str]]]] = {layout: {} for layout in LAYOUTS}
    for name in header.free:
        for layout, role, place in _meanings(name):
            claims[layout].setdefault(role, []).append((place, name))
    result = []
    for name in [stated] if stated else [n for n in LAYOUTS if _may_be(header, n)]:
        found = _columns(header, claims[name])
        found |= _by_tenor(header, LAYOUTS[name], bool(stated), "date" in found)
        if found or header.given:
            result.append(Match(name, header, found))
    return result


def _may_be(header: Header, name: str) -> bool:
    def has(names: str) -> bool:
        return any(place_among(key, names) is not None for key in header.free)

    layout = LAYOUTS[name]
    if layout.kind == "securities" or not all(has_role(name, role) for role in header.given):
        return False
    return not (layout.unless and has(layout.unless)) and (not layout.signs or has(layout.signs))


def _columns(header: Header, claims: dict[str, list[tuple[int, str]]]) -> Found:
    """Each role takes its best spelling whose cells fit. If none do, its reader names the cell."""
    found = {}
    for role, claimed in claims.items():
        columns = [header.free[name] for name in dict.fromkeys(name for _, name in sorted(claimed))]
        spare = role == "type" and "contract" in claims
        if len(columns) > 1 or spare:
            fitting = [at for at in columns if evidence.holds(role, header.cells(at[0]))]
            columns = fitting if fitting or spare else columns
        if columns:
            found[role] = columns[0]
    return found


def _by_tenor(header: Header, layout: Layout, stated: bool, dated: bool) -> Found:
    """Columns such as Spread5y, under roles such as `spread 5Y`."""
    found: Found = {}
    for family, pattern in layout.by_tenor.items():
        for index in header.open:
            if (months := months_in(header.names[index], pattern)) is not None:
                found.setdefault(f"{family} {tenor_name(months)}", []).append(index)
    if stated and not found and len(layout.by_tenor) == 1:
        found = _any_tenors(header, *layout.by_tenor)
    # A sheet of notes names its series too, but has no numbers under them.
    cells = (cell for indices in found.values() for cell in header.cells(indices[0]))
    return found if dated or any(map(is_number, cells)) else {}


def _any_tenors(header: Header, family: str) -> Found:
    """The columns that have a tenor in their names, if the names differ in nothing else."""
    found: Found = {}
    forms = set()
    for index in header.open:
        if parts := ANY_TENOR.fullmatch(bare_name(header.names[index])):
            forms.add((parts["before"], parts["after"]))
            months = months_in(parts["count"] + parts["unit"], "{tenor}") or 0.0
            found.setdefault(f"{family} {tenor_name(months)}", []).append(index)
    return found if len(forms) == 1 else {}


def _meets(need: str, roles: set[str], stated: Part) -> bool:
    roles = roles | {role.split(" ")[0] for role in (*stated.positions, *stated.sources)}
    return any(roles.issuperset(choice.split("+")) for choice in need.split("|"))


@dataclass(frozen=True)
class Match:
    name: str
    header: Header
    found: Found
    """The positions of each role's columns, by their names."""

    @property
    def given(self) -> set[str]:
        return self.header.given

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.name]

    @property
    def roles(self) -> set[str]:
        """What the table gives, in a column or a tag. A family with tenors counts once."""
        tags = self.header.tags
        tagged = {tags[i].role for indices in self.found.values() for i in indices if i in tags}
        row = {"ticker_row"} if self.header.has_ticker_row else set()
        return {role.split(" ")[0] for role in (*self.found, *self.given)} | tagged | row

    @cached_property
    def lacking(self) -> list[str]:
        """The needs that are not met, under the usual names of their columns."""
        header = self.header
        roles = self.roles - {role.split(" ")[0] for role in self.given}
        if self.layout.titles:
            roles |= set() if header.whole else set(header.titles(self.name))
            roles |= {"expiry"} if header.reading.override.expiry else set()
        unmet = [
            re.sub(r"\|(contract|split|tenor).*", "", need)
            for need in self.layout.needs
            if not all(_meets(need, roles, part) for part in header.stated)
        ]
        return [" or ".join(dict.fromkeys(map(self._usual, need.split("|")))) for need in unmet]

    def _usual(self, choice: str) -> str:
        if choice in self.layout.by_tenor:
            return "a column for each tenor"
        return " and ".join(self.layout.roles.get(r, r).split("|")[0] for r in choice.split("+"))

    @cached_property
    def score(self) -> tuple[int, int]:
        """A column counts once, however many roles it has."""
        return len({at[0] for at in self.found.values()}) + len(self.given), -len(self.lacking)

    @property
    def misfits(self) -> int:
        """How many of its columns do not hold what their roles need."""
        cells = self.header.cells
        return sum(not evidence.holds(role, cells(at[0])) for role, at in self.found.items())

    def overrules(self, complete: "Match") -> bool:
        """Whether the sheet is this layout with a column missing, although `complete` fits.

        An option file without its strikes must not pass for a file of closes, but a file of
        closes may well have volumes, bids and asks.
        """
        met = len(self.layout.needs) - len(self.lacking)
        return self.score > complete.score and (met >= 2 or complete.layout.kind in ("names", None))

    def map(self) -> Map:
        """The stated roles, laid over those that were found."""
        header = self.header
        if clash := sorted(header.constants & self.found.keys()):
            label = header.labels[self.found[clash[0]][0]]
            cause = (
                f"has its {clash[0]} in the column {label}, which the map would overwrite. Take "
                "the role from that column, or list the column as `unused`"
            )
            raise header.reading.fail(cause)
        parts = header.parts({r: at for r, at in self.found.items() if r not in self.given})
        if len(header.stated) > 1 and len(parts) > 1:
            raise header.reading.fail("has tables side by side; give each one's roles in `parts`")
        parts = [
            Part(
                own.positions | stated.positions,
                {r: s for r, s in own.sources.items() if r not in stated} | stated.sources,
            )
            for own in parts
            for stated in header.stated
        ]
        return Map(self.name, parts, header.row, header.first, header.labels, header.names)
