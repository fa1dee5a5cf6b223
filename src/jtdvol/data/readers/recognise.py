"""Telling from its first rows what a sheet is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from jtdvol.data.cells.dates import is_date
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.readers import bloomberg, bloomberg_shapes, markit, optionmetrics, plain, table
from jtdvol.data.readers.layout import Match, key
from jtdvol.data.readers.reading import Reading

LAYOUTS = (*plain.LAYOUTS, *optionmetrics.LAYOUTS, *markit.LAYOUTS)
HEADER_ROWS = 60
UNUSED_NATIVE = re.compile(r"(^|/)IVY(?!OPPRC|VSURF|SECPR|ZEROC|DISTR\b|FWD|SECNM)[A-Z]+[._][^/]*$")
MARKET = re.compile(
    r"^(px_\w+|strike|tenor|(par|cds)?[ _]?spread|bid|ask|impl(ied)?[ _]?vol\w*)$"
    r"|\S [A-Z]{2} equity$| curncy$| cds .* corp$",
    re.IGNORECASE,
)
BINARY = re.compile(r"\.(xls[xmb]?|parquet|dta|sas7bdat|zip)$", re.IGNORECASE)
# Columns that say nothing about whether a table holds prices.
IDENTIFIERS = {"date", "ticker", "secid", "redcode", "type", "currency", "issuer", "tier"}


@dataclass(frozen=True)
class Plan:
    read: Callable[[], None]
    needs_names: bool = False
    """The sheet has secids alone, so it is read after those that may give their tickers."""


def recognise(reading: Reading) -> Plan | str:
    """How to read the sheet, or why it is not market data. Raises if it is, but is unreadable."""
    stated = reading.override.layout
    if not any(map(any, reading.head)):
        return "empty"
    if not stated and UNUSED_NATIVE.search(reading.sheet.name.upper()):
        return "an IvyDB table that the study does not use"
    if plan := _native(reading):
        return plan
    row, match = _best_header(reading)
    complete = match is not None and not match.lacking
    # A Bloomberg chain can have all the plain columns, with its ticker inside each security.
    named = match is not None and not match.found.keys().isdisjoint(("ticker", "secid"))
    if not (complete and named) and (shape := bloomberg_shapes.find(reading, sure=complete)):
        return Plan(partial(bloomberg.read, reading, shape))
    if match and complete:
        return _plan(reading, match, row + 1, reading.head[row])
    return _explain(reading, row, match)


def _best_header(reading: Reading) -> tuple[int, Match | None]:
    stated = reading.override.layout
    renamed = {key(own): key(name) for own, name in reading.override.columns.items()}
    layouts = [layout for layout in LAYOUTS if stated in (None, layout.name)]
    known = {name for layout in layouts for names in layout.names.values() for name in names}
    matches = []
    for row, cells in enumerate(reading.head[:HEADER_ROWS]):
        keys = [renamed.get(name, name) for name in map(key, cells)]
        if not known.isdisjoint(keys):
            matches += [(row, match) for layout in layouts if (match := layout.match(keys)).found]
    matches.sort(key=lambda pair: pair[1].score, reverse=True)
    complete = next((match for _, match in matches if not match.lacking), None)
    for row, match in matches:
        if complete is None or match is complete or match.overrules(complete):
            return row, match
    return 0, None


def _plan(reading: Reading, match: Match, first: int, labels: list[str]) -> Plan:
    reading.layout, reading.first, reading.width = match.layout.name, first, len(labels)
    for first_index, *others in match.found.values():
        if others and any(
            len({row[i] for i in (first_index, *others)}) > 1 for row in _full(reading)
        ):
            cause = f"has {len(others) + 1} different columns named {labels[first_index]}"
            raise reading.fail(cause, f"row {first}")
    positions = {role: indices[0] for role, indices in match.found.items()}
    unnamed = "secid" in positions and "ticker" not in positions and not reading.override.ticker
    unused = [label for i, label in enumerate(labels) if label and i not in positions.values()]
    # Vendors' files have many columns besides. In the plain layout one is more likely a typo.
    if unused and reading.layout.startswith("plain") and "-" not in unused:
        reading.job.ledger.note(
            f"{reading.sheet.name}: columns not used: {', '.join(unused)[:200]}."
        )
    return Plan(partial(table.read, reading, match.layout, positions, labels), unnamed)


def _full(reading: Reading) -> list[list[str]]:
    return [row for row in reading.head[reading.first :] if len(row) == reading.width]


def _native(reading: Reading) -> Plan | None:
    first = next(index for index, row in enumerate(reading.head) if any(row))
    stated = reading.override.layout
    # Three bare columns could be anything, so the file must also look like the vendor's.
    if not (stated or reading.sheet.separator == "\t" or "IVY" in reading.sheet.name.upper()):
        return None
    if not (found := optionmetrics.native_header(reading.head[first], stated)):
        return None
    name, labels = found
    if name == "zerocd" and not stated and "ZEROC" not in reading.sheet.name.upper():
        name = "plain-rates"
    match = next(la for la in LAYOUTS if la.name == name).match(list(map(key, labels)))
    return None if match.lacking else _plan(reading, match, first, labels)


def _explain(reading: Reading, row: int, match: Match | None) -> str:
    """Why a sheet is not market data. Raises, with what it lacks, if it looks as if it were."""
    head, stated = reading.head, reading.override.layout
    telling = set(match.found) - IDENTIFIERS if match else set()
    numeric = [cells for cells in head if any(map(is_number, cells))]
    if match and (stated or (telling and len(match.found) > 1 and numeric) or len(match.found) > 2):
        cause = (
            f"looks like {match.layout.name} but lacks {'; '.join(match.lacking)}. Export it "
            "again with that, name its column under `columns`, or skip the file"
        )
        raise reading.fail(cause, f"row {row + 1}", ignore=True)
    if stated:
        raise reading.fail(f"has none of the columns of {stated}")
    dated = [
        cells
        for cells in numeric
        if any(is_date(c) and not re.fullmatch(r"\d{5}(\.\d*)?", c) for c in cells)
        and any(is_number(c) and not is_date(c) for c in cells)
    ]
    if dated and (2 * len(dated) >= sum(map(any, head)) or len(dated) > 10):
        names = ", ".join(filter(None, head[max(head.index(dated[0]) - 1, 0)]))[:120]
        cause = (
            f"has dates and numbers, but its columns ({names}) fit no layout. Name them under "
            "`columns`, or skip the file"
        )
        raise reading.fail(cause, ignore=True)
    for cells in head[:HEADER_ROWS] if len(numeric) > 1 else ():
        if not any(map(is_number, cells)) and (telling_names := list(filter(MARKET.search, cells))):
            cause = (
                f"looks like market data ({', '.join(telling_names)[:120]}), but has no column of "
                "dates or fits no layout. Export it again, or skip the file"
            )
            raise reading.fail(cause, ignore=True)
    markup = "".join(head[0]).startswith("<") and reading.sheet.name.lower().endswith(".csv")
    if reading.sheet.separator and (markup or BINARY.search(reading.sheet.name)):
        cause = (
            "holds other text than its name says, as a failed download does; fetch it or skip it"
        )
        raise reading.fail(cause, ignore=True)
    return "not a table of market data"
