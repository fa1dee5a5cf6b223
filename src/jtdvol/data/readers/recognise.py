"""Telling from its first rows what a sheet is.

Every row near the top is tried as a header against every layout of the vocabulary, and the best
match is taken. Only sheets whose cells name Bloomberg securities, and IvyDB's headerless files,
are known in another way.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median

from jtdvol.data import vocabulary
from jtdvol.data.cells import numbers
from jtdvol.data.cells.dates import is_written_date
from jtdvol.data.cells.labels import stated_divisor
from jtdvol.data.overrides import Choice
from jtdvol.data.readers import (
    bloomberg,
    bloomberg_shapes,
    chains,
    markit,
    optionmetrics,
    plain,
    rates,
    securities,
    stocks,
    table,
)
from jtdvol.data.readers.header import Header
from jtdvol.data.readers.layout import Match, matches
from jtdvol.data.readers.reading import HEADER_ROWS, Reading

READERS = {
    name: reader
    for module in (plain, chains, optionmetrics, markit, stocks, rates)
    for name, reader in module.READERS.items()
}
MARKET = re.compile(
    r"^(px_\w+|strike|tenor|(par|cds)?[ _]?spread|bid|ask|impl(ied)?[ _]?vol\w*)$"
    r"|\S [A-Z]{2} equity$| curncy$| cds .* corp$",
    re.IGNORECASE,
)
BINARY = re.compile(r"\.(xls[xmb]?|parquet|dta|sas7bdat|zip)$", re.IGNORECASE)
# Columns that say nothing about whether a table holds prices.
IDENTIFIERS = {"date", "ticker", "secid", "permno", "redcode", "type", "currency", "issuer", "tier"}
IDENTIFIERS |= {"exercise", "root", "effect_date"}
# No dollar yield has passed this in percent, and few whole CDS curves lie below it in bp.
HIGHEST_YIELD = 20
# Volatilities and returns are tabled by term too, but not this far out.
LONG_TENOR_MONTHS = 36


@dataclass(frozen=True)
class Plan:
    read: Callable[[], None]
    needs_names: bool = False
    """The sheet has secids or permnos alone, so it is read after those that may name them."""


def recognise(reading: Reading) -> Plan | str:
    """How to read the sheet, or why it is not market data. Raises if it is, but is unreadable."""
    stated = reading.override.layout
    if not any(map(any, reading.head)):
        return "empty"
    if not stated and re.search(vocabulary.UNUSED_NATIVE, reading.sheet.name.upper()):
        return "an IvyDB table that the study does not use"
    if native := _native(reading):
        return _plan(reading, native)
    match = _best_match(reading)
    complete = match is not None and not match.lacking
    if not (match and complete and _names_its_rows(match)) and (
        shape := bloomberg_shapes.find(reading, sure=complete)
    ):
        return Plan(partial(bloomberg.read, reading, shape))
    if not (match and complete):
        return _explain(reading, match)
    if match.layout in vocabulary.UNUSED:
        return f"OptionMetrics' {match.layout}, a table that the study does not use"
    if match.layout == "cds-wide" and not stated:
        match = _by_bare_tenors(reading, match)
    return _plan(reading, match)


def _best_match(reading: Reading) -> Match | None:
    found = []
    for row, cells in enumerate(reading.head[:HEADER_ROWS]):
        if _could_be_header(list(filter(None, cells))):
            found += matches(Header(reading, row), reading.override.layout)
    found = [m for m in found if not (m.lacking and m.layout in vocabulary.UNUSED)]
    found.sort(key=lambda match: match.score, reverse=True)
    complete = next((match for match in found if not match.lacking), None)
    return next((m for m in found if not complete or m is complete or m.overrules(complete)), None)


def _could_be_header(cells: list[str]) -> bool:
    """A header may have a stray number, such as a frame's unnamed column, but no date in front."""
    if not cells or any(map(is_written_date, cells[:2])):
        return False
    return 4 * sum(numbers.is_number(c) or is_written_date(c) for c in cells) <= len(cells)


def _names_its_rows(match: Match) -> bool:
    """A Bloomberg chain can have all a layout's columns, with its ticker inside each security."""
    header, column = match.header, match.found.get("ticker", [None])[0]
    if column is not None and header.keys[column] != "ticker":
        return not any(map(securities.is_bloomberg, header.cells(column)))
    return not match.roles.isdisjoint(("ticker", "secid", "permno", "contract"))


def _by_bare_tenors(reading: Reading, match: Match) -> Match:
    """Columns named only 1Y, 5Y and so on may hold spreads or yields. Raises if nothing tells."""
    header = match.header
    bare = next(iter(matches(header, "par-yields")), None)
    if not bare or bare.lacking:
        return match
    columns = {float(role.split()[1]): at[0] for role, at in bare.found.items() if " " in role}
    cells = [cell for index in columns.values() for cell in header.cells(index)]
    mark = "comma" if numbers.marks_shown(cells) == {"comma"} else "point"
    quotes = [numbers.parse(cell, mark) for cell in cells if numbers.is_number(cell)]
    low = not quotes or median(value for value, _ in quotes) < HIGHEST_YIELD
    units = {stated_divisor(header.names[index]) for index in columns.values()}
    credit = reading.ticker or match.roles > {"date", "spread"} or 1e4 in units
    long = max(columns) >= LONG_TENOR_MONTHS
    if (credit or not low) and (long or match.roles - {"date", "ticker", "spread"}):
        return match
    names = (header.names[index] for index in columns.values())
    official = all(re.fullmatch(vocabulary.TREASURY_TENOR, name.lower()) for name in names)
    # The Treasury's table of real yields looks the same, and starts at five years.
    if official and low and not credit and min(columns) < 60:
        return bare
    choice = Choice({"cds-wide": "CDS spreads"})
    if not credit:
        choice |= {"par-yields": "par yields or swap rates", "zero-yields": "continuous zero rates"}
    cause = "has a column for each tenor, but does not say of what; say which, or skip the file"
    raise reading.fail(cause, f"row {header.row + 1}", layout=Choice(choice))


def _plan(reading: Reading, match: Match) -> Plan:
    header, roles = match.header, match.roles
    reading.start(match.layout, header.first, len(header.labels))
    parts = header.parts(match.found)
    if match.layout == "option-chain":
        parts = chains.with_title(reading, header, parts)
    elif match.layout == "yahoo":
        stocks.prepare_yahoo(reading, match)
    used = {index for part in parts for index in part.positions.values()}
    unused = [label for index, label in enumerate(header.labels) if label and index not in used]
    # Vendors' files have many columns besides. In the plain layout one is more likely a typo.
    if unused and match.layout.startswith("plain") and "-" not in unused:
        name = reading.sheet.name
        reading.job.ledger.note(f"{name}: columns not used: {', '.join(unused)[:200]}.")
    unnamed = not (roles.isdisjoint(("secid", "permno")) or "ticker" in roles or reading.ticker)
    return Plan(partial(table.read, reading, READERS[match.layout], header, parts), unnamed)


def _native(reading: Reading) -> Match | None:
    """A headerless IvyDB file, known by the kinds of cell in most of its first rows."""
    stated, name = reading.override.layout, reading.sheet.name.upper()
    # Three bare columns could be anything, so the file must also look like the vendor's.
    if not (stated or reading.sheet.separator == "\t" or "IVY" in name):
        return None
    first, *others = (row for row, cells in enumerate(reading.head) if any(cells))
    if not numbers.is_number(start := reading.head[first][0]) and not is_written_date(start):
        return None
    rows = [reading.head[row] for row in (first, *others[:HEADER_ROWS])]
    votes = Counter(filter(None, (optionmetrics.native_layout(row, stated) for row in rows)))
    layout, count = votes.most_common(1)[0] if votes else ("", 0)
    if 2 * count < len(rows):
        return None
    width = reading.sheet.usual_width(first) or len(rows[0])
    labels = [*vocabulary.NATIVE[layout][1].split(), *["-"] * width][:width]
    if layout == "zerocd" and not stated and "ZEROC" not in name:
        layout = "plain-rates"
    return next((m for m in matches(Header(reading, first, labels), layout) if not m.lacking), None)


def _explain(reading: Reading, match: Match | None) -> str:
    """Why a sheet is not market data. Raises, with what it lacks, if it looks as if it were."""
    head, stated = reading.head, reading.override.layout
    numeric = [cells for cells in head if any(map(numbers.is_number, cells))]
    if match and (stated or _resembles(match, bool(numeric))):
        cause = (
            f"looks like {match.layout} but lacks {'; '.join(match.lacking)}. Export it "
            "again with that, name its column under `columns`, or skip the file"
        )
        raise reading.fail(cause, f"row {match.header.row + 1}", ignore=True)
    if stated:
        raise reading.fail(f"has none of the columns of {stated}")
    dated = [
        cells
        for cells in numeric
        if any(map(is_written_date, cells))
        and any(numbers.is_number(c) and not is_written_date(c) for c in cells)
    ]
    if dated and (2 * len(dated) >= sum(map(any, head)) or len(dated) > 10):
        above = next(filter(any, reversed(head[: head.index(dated[0])])), dated[0])
        cause = (
            f"has dates and numbers, but its columns ({', '.join(filter(None, above))[:120]}) fit "
            "no layout. Under `columns`, give each a layout's name for it (`close`) or a "
            "Bloomberg security (`F US Equity`, `F CDS USD SR 5Y Corp`), or skip the file"
        )
        raise reading.fail(cause, ignore=True)
    for cells in head[:HEADER_ROWS] if len(numeric) > 1 else ():
        if not any(map(numbers.is_number, cells)) and (names := list(filter(MARKET.search, cells))):
            cause = (
                f"looks like market data ({', '.join(names)[:120]}), but has no column of "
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


def _resembles(match: Match, has_numbers: bool) -> bool:
    """Whether so much of a layout is there that the sheet was surely meant as one."""
    telling = set(match.found) - IDENTIFIERS
    return bool(telling) and len(match.found) > (1 if has_numbers else 2)
