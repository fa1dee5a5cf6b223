"""The maps of sheets whose cells name securities, as Bloomberg's and Datastream's do."""

import re

import numpy as np

from jtdvol.config.ingest import Source
from jtdvol.data.cells import numbers
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.dates import is_date
from jtdvol.data.cells.labels import is_spelling, key, letters
from jtdvol.data.readers import securities
from jtdvol.data.readers.map import Map, Part
from jtdvol.data.readers.reading import HEADER_ROWS, Reading
from jtdvol.data.readers.securities import field_role as role
from jtdvol.data.readers.securities import split
from jtdvol.data.recognition.header import Found, Header
from jtdvol.data.recognition.matching import Match
from jtdvol.data.sources.sheet import HEAD_ROWS
from jtdvol.data.vendors import DATES, TICKERS

Shape = tuple[Header, Map]


def find(reading: Reading, sure: bool) -> Shape | None:
    """With `sure`, as when another layout fits too, a shape must name a security of use."""
    if sure and not any(" " in c and is_used(reading, c) for row in reading.renamed for c in row):
        return None
    stated = reading.override.layout
    shape = _as_table(reading) if stated in (None, "bloomberg-table") else None
    if shape is None and stated in (None, "bloomberg-history"):
        shape = _as_history(reading)
    if shape is None and stated in (None, "bloomberg-table", "bloomberg-history"):
        shape = _as_unnamed(reading)
    return shape


def is_used(reading: Reading, text: str) -> bool:
    return securities.parse(split(text)[0], reading.job.settings.bloomberg_cds) is not None


def _is_named(reading: Reading, text: str) -> bool:
    return " " in text and (securities.is_security(split(text)[0]) or is_used(reading, text))


def _is_value(text: str) -> bool:
    return text.startswith("#") or numbers.is_number(text)


def _names_dates(label: str) -> bool:
    return is_spelling(label, DATES)


def _as_table(reading: Reading) -> Shape | None:
    """Securities run down a column: long frames, chains and snapshots."""
    above = None
    for row, cells in enumerate(reading.head):
        named = any(_is_named(reading, cell) for cell in cells)
        if above is not None and named and any(_is_value(c) or is_date(c) for c in cells):
            header = Header(reading, above)
            columns = _security_columns(reading, header)
            return _table(header, "security", columns) if columns else None
        if row < HEADER_ROWS and not (named or any(map(_is_value, cells))) and any(cells):
            names = Header(reading, row).names
            fields = {"field", "value"} <= set(map(key, names)) or any(map(role, names))
            # A lone word, such as Price, may be a title between the header and the rows.
            if fields and (above is None or sum(map(bool, cells)) > 1):
                above = row
    return None


def _security_columns(reading: Reading, header: Header) -> list[int]:
    """The column that names the most securities, or every column that names options."""
    contracts = reading.job.settings.bloomberg_cds
    options, scores = [], {}
    for index in range(len(header.labels)):
        if named := [cell for cell in header.cells(index) if _is_named(reading, cell)]:
            used = [one for cell in named if (one := securities.parse(cell, contracts))]
            scores[index] = len(used), max(map(len, named))
            options += [index] * any(isinstance(one, securities.Option) for one in used)
    return options or ([max(scores, key=scores.__getitem__)] if scores else [])


def _as_unnamed(reading: Reading) -> Shape | None:
    """Bloomberg's fields with bare tickers, or for one security that the file does not name."""
    for row, labels in enumerate(reading.renamed[:HEADER_ROWS]):
        mnemonics = [c for c in labels if re.match(r"(?i)px_|eqy_|.*impvol", c) and role(c)]
        if mnemonics and any(map(_names_dates, labels)):
            names = f"security|{TICKERS}"
            named = [index for index, label in enumerate(labels) if is_spelling(label, names)]
            return _table(Header(reading, row), "ticker", named[:1])
    return None


def _table(header: Header, naming: str, named: list[int]) -> Shape:
    """`named` are the columns of securities, which take the role `naming`."""
    long = {"field", "value"} <= header.free.keys()
    found: Found = {naming: named} if named else {}
    for index in header.open:
        name = header.names[index]
        if key(name) in ("field", "value") if long else role(name):
            found.setdefault(key(name) if long else name.upper(), []).append(index)
    if dated := [name for name in header.free if _names_dates(name)]:
        found["date"] = header.free[min(dated, key="date".__ne__)]
    return header, Match("bloomberg-table", header, found).map()


def _as_history(reading: Reading) -> Shape | None:
    """Securities run along a row, above columns of dates and values."""
    head = reading.renamed
    named = [
        r for r, cells in enumerate(head[:HEADER_ROWS]) if any(_is_named(reading, c) for c in cells)
    ]
    first = (
        next((r for r in range(named[0] + 1, len(head)) if _is_data(head[r])), 0) if named else 0
    )
    if not first:
        return None
    width = max(map(len, head))
    head = [cells + [""] * (width - len(cells)) for cells in head]
    top = max(
        (row for row in named if row < first),
        key=lambda row: (sum(is_used(reading, cell) for cell in head[row]), row),
    )
    # A first row with a spoilt date is still data, and must be refused as such.
    while first - 1 > top and any(map(numbers.is_number, head[first - 1][1:])):
        first -= 1
    dated = [index for index in range(width) if _holds_dates(head, first, index)]
    if not dated:
        return None
    if reading.override.roles or reading.override.parts:
        raise reading.fail("is a history, whose map must be given whole; edit the printed one")
    header = Header(reading, None, first)
    parts = _parts(header, head[top], top, _fields(head[:first], top, dated), dated)
    labels = list(map(letters, range(width)))
    return header, Map("bloomberg-history", parts, None, header.first, labels, labels)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if filled and (is_date(filled[0]) or filled[0].startswith("#")):
        return True
    return any(map(is_date, filled)) and all(
        _is_value(c) or is_missing(c) or is_date(c) for c in filled
    )


def _holds_dates(head: list[list[str]], first: int, index: int) -> bool:
    above = [row[index] for row in head[:first]]
    if any(map(_names_dates, above[-3:])):
        return True
    cells = [row[index] for row in head[first : first + 30] if not is_missing(row[index])]
    dates = [cell for cell in cells if is_date(cell)]
    if 2 * len(dates) <= len(cells):
        return False
    if not all(map(numbers.is_number, dates)):
        return True
    # Serial numbers could be values, unless they open a block and have no field above them.
    opens = not index or not any(row[index - 1] for row in head[first:])
    rising = all(map(str.isdigit, dates)) and len(set(dates)) == len(dates) > 1
    steps = np.abs(np.diff([int(date) for date in dates])) if rising else [99]
    return bool(opens or np.median(steps) == 1) and not any(map(role, above))


def _fields(header: list[list[str]], top: int, dated: list[int]) -> list[str]:
    """The field above each column, or blanks if the sheet has no row of them."""
    rows = {
        row: ["" if index in dated else cell for index, cell in enumerate(cells)]
        for row, cells in enumerate(header)
        if row != top
    }
    known = {row: sum(bool(role(cell)) for cell in cells) for row, cells in rows.items()}
    candidates = [row for row in rows if known[row] or (row > top and any(rows[row]))]
    if not candidates:
        return [""] * len(header[top])
    # Mnemonics say more than the descriptions above them, known or not.
    best = max(
        candidates, key=lambda row: (row > top and "_" in "".join(rows[row]), known[row], row)
    )
    fields = rows[best]
    for index in range(1, len(fields)) if best < top else ():
        fields[index] = fields[index] or fields[index - 1]
    return [field or "?" for field in fields]


def _parts(
    header: Header, names: list[str], top: int, fields: list[str], dated: list[int]
) -> list[Part]:
    """A part for each security that the row `top` names, and for each column that has none."""
    reading = header.reading
    named = [index for index, cell in enumerate(names) if _is_named(reading, cell)]
    # The security of a one-security sheet can stand anywhere in its row.
    alone = len(named) == 1 and not any(c for c in names[1:] if c != names[named[0]])
    owner, fresh = named[0] if alone else None, True
    parts: dict[tuple[int | None, int], Part] = {}
    for index, cell in enumerate(names):
        if cell and (_is_named(reading, cell) or index not in dated):
            owner, fresh = index, True
        if index in dated:
            continue
        inherited, fresh = not fresh, False
        empty = all(is_missing("".join(row[index : index + 1])) for row in header.body)
        spacer = empty and inherited and len(reading.head) < HEAD_ROWS
        if spacer or index in header.dismissed:
            continue
        dates = max((column for column in dated if column < index), default=dated[0])
        field = ("" if owner is None else split(names[owner])[1]) or fields[index]
        field = field.upper() or _unstated_field(reading)
        part = parts.get((owner, dates))
        if owner is None or (inherited and (dates > index or (part and field in part))):
            parts[None, index] = Part({"date": dates, field: index})
        else:
            security = {"security": Source(cell=f"{letters(owner)}{top + 1}")}
            part = parts.setdefault((owner, dates), Part({"date": dates}, security))
            part.positions[field] = index
    return list(parts.values())


def _unstated_field(reading: Reading) -> str:
    if reading.override.field:
        return reading.override.field
    stem = re.sub(r"(\.[a-z]\w*)+$", "", reading.sheet.name.rsplit("/", 1)[-1], flags=re.IGNORECASE)
    field = stem.upper() if "_" in stem and role(stem) else "PX_LAST"
    reading.job.ledger.note(f"{reading.sheet.name} names no field, and is taken as {field}.")
    return field
