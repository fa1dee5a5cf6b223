"""Proposing a sheet's map from its first rows.

Every row near the top is tried as a header against every known layout, and the best match is
taken. Only sheets whose cells name securities, and the headerless files of IvyDB and ICE, are known
in another way. Whatever the config states of the map is kept as it is.
"""

import re
from collections import Counter

from jtdvol.data import vendors, vocabulary
from jtdvol.data.cells import numbers
from jtdvol.data.cells.dates import is_date, is_written_date
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import securities
from jtdvol.data.readers.reading import HEADER_ROWS, Reading
from jtdvol.data.recognition import bloomberg, constants, evidence, tenors
from jtdvol.data.recognition.header import Header
from jtdvol.data.recognition.matching import Match, has_role, matches

MARKET = re.compile(
    r"^(px_\w+|strike|tenor|(par|cds)?[ _]?spread|bid|ask|impl(ied)?[ _]?vol\w*)$"
    r"|\S [A-Z]{2} equity$| curncy$| cds .* corp$",
    re.IGNORECASE,
)
BINARY = re.compile(r"\.(xls[xmb]?|parquet|dta|sas7bdat|zip)$", re.IGNORECASE)
# Columns that say nothing about whether a table holds prices.
IDENTIFIERS = {"date", "ticker", "secid", "permno", "redcode", "type", "currency", "issuer", "tier"}
IDENTIFIERS |= {"exercise", "root", "effect_date", "time", "kind", "frequency", "yield"}
NATIVE = {name: layout.native for name, layout in vendors.LAYOUTS.items() if layout.native}


def recognise(reading: Reading) -> str | None:
    """Give the reading its map, or say why the sheet is not market data.

    Raises if it is market data that cannot be read. The reading then has as much as was found.
    """
    override = reading.override
    if not any(map(any, reading.head)):
        return "empty"
    if not override.layout and re.search(vocabulary.UNUSED_NATIVE, reading.sheet.name.upper()):
        return "an IvyDB table that the study does not use"
    if max(override.rows.header or 0, override.rows.first or 0) > len(reading.head) + 1:
        raise reading.fail(f"must have its header and first data by row {len(reading.head)}")
    _check_roles(reading)
    match = _native(reading) or _unnamed_prices(reading) or _best_match(reading)
    fits = match is not None and not match.lacking
    shape = None
    if not (match and fits and _names_its_rows(match)):
        shape = bloomberg.find(reading, sure=bool(match and fits and match.layout.needs))
    if match and not shape:
        match = tenors.settled(match)
    if shape:
        header, reading.map = shape
    elif not match or (match.lacking and not _lacks_only_expiry(match)):
        return _explain(reading, match)
    elif match.layout.kind is None:
        return f"OptionMetrics' {match.name}, a table that the study does not use"
    else:
        header, reading.map = match.header, match.map()
    if not all(part.positions for part in reading.map.parts):
        raise reading.fail("has a map in which no role is a column")
    constants.complete(reading, header)
    _note_unused(reading, header)
    at = reading.map.parts[0].positions.get("price")
    if at is not None and header.keys[at] == evidence.UNNAMED_PRICE and "price" not in header.given:
        reading.job.ledger.note(
            f"Beside ICE's contracts, the column {header.labels[at]} is taken as the price per 100."
        )
    return None


def recognise_tentatively(reading: Reading) -> str | None:
    """As `recognise`, for JSON. Manifests and settings have dates and numbers too, so a file that
    fits no layout in full stops the run only if it has ICE's contracts or the config's `layout`."""
    sheet, ledger = reading.sheet, reading.job.ledger
    earlier_notes = dict(ledger.notes)
    try:
        reason, doubts = recognise(reading), list(reading.map.absent.values())
    except Unreadable as doubt:
        reason, doubts = None, [doubt]
    if reading.override.layout or _first_instrument(reading) or not (reason or doubts):
        if sheet.fault or (doubts and not reading.map.absent):
            raise sheet.fault or doubts[0]
        return reason
    ledger.notes = earlier_notes
    if sheet.fault:
        return f"{sheet.fault.place.removeprefix(sheet.name)} {sheet.fault.cause}".strip(", ")
    return (
        reason or f"JSON that is read only once the config gives its `layout`. It {doubts[0].cause}"
    )


def _first_instrument(reading: Reading) -> tuple[int, int] | None:
    """The row and the column of the first cell that names one of ICE's contracts."""
    rows = enumerate(reading.head[:HEADER_ROWS])
    cells = ((row, index, cell) for row, cells in rows for index, cell in enumerate(cells))
    return next(((row, at) for row, at, cell in cells if securities.INSTRUMENT.search(cell)), None)


def _unnamed_prices(reading: Reading) -> Match | None:
    """ICE's table, copied without the names of its columns."""
    if reading.override.rows.header or not (place := _first_instrument(reading)):
        return None
    first, index = place
    above = filter(_could_be_header, reading.head[:first])
    if any(any(row[index : index + 1]) and sum(map(bool, row)) > 1 for row in above):
        return None
    found = matches(Header(reading, None, first), reading.override.layout or "ice")
    return next((match for match in found if "instrument" in match.roles), None)


def _check_roles(reading: Reading) -> None:
    override = reading.override
    for role in sorted({role for part in (override.roles, *override.parts) for role in part}):
        if (name := override.layout) and not has_role(name, role):
            roles = [
                *vendors.roles_of(name),
                *(f"{one} 5Y" for one in vendors.LAYOUTS[name].by_tenor),
            ]
            raise reading.fail(f"has no role {role!r}; those of {name} are {', '.join(roles)}")
        if not any(has_role(layout, role) for layout in vendors.LAYOUTS):
            raise reading.fail(f"has no role {role!r} in any layout")


def _best_match(reading: Reading) -> Match | None:
    stated = reading.override.rows.header
    rows = [row for row, cells in enumerate(reading.head[:HEADER_ROWS]) if _could_be_header(cells)]
    found, faults = [], []
    for row in rows if stated is None else [min(stated, len(reading.head)) - 1]:
        try:
            found += matches(Header(reading, row if row >= 0 else None), reading.override.layout)
        except Unreadable as fault:
            faults.append((sum(map(bool, reading.head[row])), fault))
    if faults and not found:
        # The fullest row is the likeliest header.
        raise max(faults, key=lambda pair: pair[0])[1]
    found = [match for match in found if match.layout.kind or not match.lacking]
    found.sort(key=lambda match: match.score, reverse=True)
    whole = [match for match in found if not match.lacking]
    tied = [match for match in whole if match.score == whole[0].score]
    complete = min(tied, key=lambda match: match.misfits) if tied[1:] else next(iter(tied), None)
    return next((m for m in found if not complete or m is complete or m.overrules(complete)), None)


def _lacks_only_expiry(match: Match) -> bool:
    """A chain saved for one expiry has none, and is asked for it as for its date."""
    return bool(match.layout.titles) and match.lacking == ["expiry"]


def _note_unused(reading: Reading, header: Header) -> None:
    map_, ledger = reading.map, reading.job.ledger
    if header.row is None:
        return
    taken = map_.used | map_.guards.keys() | header.dismissed
    unused = dict.fromkeys(label for i, label in enumerate(map_.labels) if label and i not in taken)
    if listed := ", ".join(unused)[:400]:
        # A vendor's files all have the same columns, and one note serves for them.
        whose = reading.sheet.name if map_.layout.startswith("plain") else f"In {map_.layout} files"
        ledger.note(f"{whose}: columns not used: {listed}.")
    if (width := reading.sheet.usual_width(map_.first) or 0) and any(map_.labels[width:]):
        unreached = ", ".join(filter(None, map_.labels[width:]))[:200]
        reading.note(f"the rows end before the columns {unreached}")


def _could_be_header(row: list[str]) -> bool:
    """A header may have a stray number, such as a frame's unnamed column, but no date in front."""
    cells = list(filter(None, row))
    if not cells or any(map(is_written_date, cells[:2])):
        return False
    return 4 * sum(numbers.is_number(c) or is_written_date(c) for c in cells) <= len(cells)


def _names_its_rows(match: Match) -> bool:
    """A Bloomberg chain can have all a layout's columns, with its ticker inside each security."""
    header, column = match.header, match.found.get("ticker", [None])[0]
    if match.layout.kind == "securities":
        return header.whole or bool(header.reading.override.parts)
    if header.whole or header.row is None:
        return True
    # A tenor, a bid and an ask may be any security's.
    any_security = match.layout.kind == "cds" and "bid" in match.found
    if column is not None and (header.keys[column] != "ticker" or any_security):
        return not any(map(securities.is_bloomberg, header.cells(column)))
    return not match.roles.isdisjoint(("ticker", "secid", "permno", "contract", "instrument"))


def _native(reading: Reading) -> Match | None:
    """A headerless IvyDB file, known by the kinds of cell in most of its first rows."""
    override, name = reading.override, reading.sheet.name.upper()
    # Three bare columns could be anything, so the file must also look like the vendor's.
    if not (override.layout or reading.sheet.separator == "\t" or "IVY" in name):
        return None
    first, *others = (row for row, cells in enumerate(reading.head) if any(cells))
    if not numbers.is_number(start := reading.head[first][0]) and not is_written_date(start):
        return None
    rows = [reading.head[row] for row in (first, *others[:HEADER_ROWS])]
    votes = Counter(filter(None, (_native_layout(row, override.layout) for row in rows)))
    layout, count = votes.most_common(1)[0] if votes else ("", 0)
    header = Header(reading, None, first)
    if 2 * count < len(rows) or header.whole or override.rows.header:
        return None
    roles = zip(NATIVE[layout][1].split(), range(len(header.labels)), strict=False)
    found = {role: [i] for role, i in roles if role != "-" and i not in header.dismissed}
    if layout == "zerocd" and not override.layout and "ZEROC" not in name:
        layout = "plain-rates"
    return None if (match := Match(layout, header, found)).lacking else match


def _native_layout(row: list[str], stated: str | None) -> str | None:
    """The table that a row of a headerless IvyDB file could belong to."""

    def kind(index: int, cell: str) -> str:
        # Secids, strikes and volumes can look like Excel dates, but these files have none.
        if not (cell.isdigit() and len(cell) != 8) and index in (0, 1, 2, 3, 5) and is_date(cell):
            return "D"
        if cell in ("", "C", "P"):
            return "C" if cell else "B"
        return "N" if numbers.is_number(cell) else "T"

    kinds = "".join(kind(index, cell) for index, cell in enumerate(row))
    if stated:
        fits = stated in NATIVE and kinds[:1] in ("N", "D") and "D" in kinds
        return stated if fits else None
    forms = NATIVE.items()
    return next((name for name, (form, _) in forms if re.fullmatch(f"{form}B?", kinds)), None)


def _explain(reading: Reading, match: Match | None) -> str:
    """Why a sheet is not market data. Raises, with what it lacks, if it looks as if it were."""
    head, stated = reading.head, reading.override.layout
    numeric = [cells for cells in head if any(map(numbers.is_number, cells))]
    if match and (stated or _resembles(match, bool(numeric))):
        cause = (
            f"looks like {match.name} but lacks {'; '.join(match.lacking)}. Export it again "
            "with that, add its role to the map that `jtdvol check` prints, or skip the file"
        )
        reading.map = match.map()
        raise reading.fail(cause, match.header.place, ignore=True)
    if stated:
        raise reading.fail(f"has none of the columns of {stated}; name them under `roles`")
    if (
        match
        and (rates := tenors.as_rates(match.header))
        and len(rates.found) > 2
        and "date" in rates.found
    ):
        raise tenors.which(rates, credit="ticker" in match.found)
    dated = [
        cells
        for cells in numeric
        if any(map(is_written_date, cells))
        and any(numbers.is_number(c) and not is_written_date(c) for c in cells)
    ]
    if dated and (2 * len(dated) >= sum(map(any, head)) or len(dated) > 10):
        above = next(filter(_could_be_header, reversed(head[: head.index(dated[0])])), dated[0])
        cause = (
            f"has dates and numbers, but its columns ({', '.join(filter(None, above))[:120]}) fit "
            "no layout. Give it a `layout` and `roles`, or under `columns` give each a Bloomberg "
            "security (`F US Equity`, `F CDS USD SR 5Y Corp`), or skip the file"
        )
        raise reading.fail(cause, ignore=True)
    for cells in head[:HEADER_ROWS] if len(numeric) > 1 else ():
        if not any(map(numbers.is_number, cells)) and (names := list(filter(MARKET.search, cells))):
            cause = (
                f"looks like market data ({', '.join(names)[:120]}), but has no column of "
                "dates or fits no layout. Export it again, or skip the file"
            )
            raise reading.fail(cause, ignore=True)
    if used := [
        cell
        for row in head
        if any(map(numbers.is_number, row))
        for cell in row
        if bloomberg.is_used(reading, cell)
    ]:
        cause = (
            f"has values of {used[0]}, in a shape that is not known. Export it again, or skip it"
        )
        raise reading.fail(cause, ignore=True)
    markup = "".join(head[0]).startswith("<") and reading.sheet.name.lower().endswith(".csv")
    if reading.sheet.separator and (markup or BINARY.search(reading.sheet.name)):
        cause = (
            "holds other text than its name says, as a failed download does; fetch it or skip it"
        )
        raise reading.fail(cause, ignore=True)
    if _first_instrument(reading):
        return "names ICE's contracts, but has no columns for the date, the contract and the price"
    return "not a table of market data"


def _resembles(match: Match, has_numbers: bool) -> bool:
    """Whether so much of a layout is there that the sheet was surely meant as one."""
    telling = set(match.found) - IDENTIFIERS
    return bool(telling) and len(match.found) > (1 if has_numbers else 2)
