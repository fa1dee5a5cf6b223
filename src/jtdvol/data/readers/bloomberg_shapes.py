"""The shapes of a Bloomberg sheet, each reduced to (security, field, date, value)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import Ints
from jtdvol.data.cells import numbers
from jtdvol.data.cells.column import Column, is_missing
from jtdvol.data.cells.dates import is_date
from jtdvol.data.cells.labels import is_spelling, key
from jtdvol.data.overrides import for_file
from jtdvol.data.readers import identity, securities, table
from jtdvol.data.readers.bloomberg_fields import role
from jtdvol.data.readers.header import Found, Header
from jtdvol.data.readers.reading import ANY_DATE, HEADER_ROWS, Chunk, Reading

# One header cell with both names: F US Equity PX_LAST, or ('F US Equity', 'PX_LAST').
BOTH = re.compile(rf"\(?'?(.+ {securities.SECTOR})[-',_|:.( ]+(\w[^')]*)'?\)?", re.IGNORECASE)


class Labels(NamedTuple):
    texts: list[str]
    codes: Ints | int = 0


class Series(NamedTuple):
    """Cells of values. The security and the field are one for all, or one for each."""

    security: Labels
    field: Labels
    dates: Ints
    values: Column


Shape = Callable[[], Iterator[Series]]


def find(reading: Reading, sure: bool) -> Shape | None:
    """The sheet's series, if it has one of the shapes. Sets the reading's layout.

    With `sure`, as when another layout fits too, a shape must name a security that can be used.
    """
    if sure and not any(" " in c and _is_used(reading, c) for row in reading.renamed for c in row):
        return None
    stated = reading.override.layout
    shape = _as_table(reading) if stated in (None, "bloomberg-table") else None
    if shape is None and stated in (None, "bloomberg-history"):
        shape = _as_history(reading)
    if shape is None and stated in (None, "bloomberg-table", "bloomberg-history"):
        shape = _as_unnamed(reading)
    return shape


def _is_used(reading: Reading, text: str) -> bool:
    return securities.parse(_split(text)[0], reading.job.settings.bloomberg_cds) is not None


def _is_wanted(reading: Reading, text: str) -> bool:
    """Whether a security is a rate, or belongs to a selected name."""
    found = securities.parse(text, reading.job.settings.bloomberg_cds)
    return isinstance(found, securities.Rate) or bool(found and reading.job.wants(found.name))


def _is_named(reading: Reading, text: str) -> bool:
    return " " in text and (securities.is_security(_split(text)[0]) or _is_used(reading, text))


def _split(text: str) -> tuple[str, str]:
    found = None if securities.is_security(text) else BOTH.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def _is_value(text: str) -> bool:
    return text.startswith("#") or numbers.is_number(text)


def _names_dates(label: str) -> bool:
    return is_spelling(label, f"date|{vocabulary.DATE['date']}")


def _as_table(reading: Reading) -> Shape | None:
    """Securities run down a column: long frames, chains and snapshots."""
    above = None
    for row, cells in enumerate(reading.head):
        named = any(_is_named(reading, cell) for cell in cells)
        if above is not None and named and any(_is_value(c) or is_date(c) for c in cells):
            header = Header(reading, above)
            columns = _security_columns(reading, header)
            return _table(reading, header, columns) if columns else None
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
            names = f"ticker|security|{vocabulary.TICKER['ticker']}"
            named = [index for index, label in enumerate(labels) if is_spelling(label, names)]
            return _table(reading, Header(reading, row), named[:1], bare=True)
    return None


def _table(reading: Reading, header: Header, named: list[int], bare: bool = False) -> Shape:
    """`named` are the columns of securities. With `bare`, one of a single word is a stock."""
    reading.start("bloomberg-table", header.first, len(header.labels))
    long = {"field", "value"} <= set(header.keys)
    found: Found = {"security": named} if named else {}
    for index, name in enumerate(header.names):
        if long and key(name) in ("field", "value"):
            found.setdefault(key(name), []).append(index)
        elif not long and role(name):
            own = "underlying" if role(name) == "underlying" else f"={name.upper()}"
            found.setdefault(own, []).append(index)
    dated = [i for i, name in enumerate(header.keys) if _names_dates(name)]
    if dated:
        first = min(dated, key=lambda index: header.keys[index] != "date")
        found["date"] = [index for index in dated if header.keys[index] == header.keys[first]]

    def series() -> Iterator[Series]:
        parts = header.parts(found)
        parts = table.with_constants(reading, header, parts, ticker=bool(named), date=bool(dated))
        any_ticker = for_file(reading.sheet.name, ticker=identity.PLACEHOLDERS["ticker"])
        if reading.faults and reading.faults[-1].patch == any_ticker:
            cause = "has Bloomberg fields but no security; give its whole Bloomberg name"
            reading.faults[-1] = reading.fail(cause, ticker="TICKER US Equity")
        for chunk in table.chunks(reading, header, parts):
            names = _securities(chunk, bare)
            dates = _dates(chunk, names)
            if long:
                field = Labels(*chunk.columns["field"].distinct)
                yield Series(names, field, dates, chunk.columns["value"])
            for own, column in chunk.columns.items():
                if own == "underlying" or own.startswith("="):
                    yield Series(names, Labels([chunk.names[own]]), dates, column)

    return series


def _securities(chunk: Chunk, bare: bool) -> Labels:
    reading = chunk.reading
    texts, codes = Labels([reading.ticker or ""])
    if "security" in chunk:
        texts, codes = chunk.columns["security"].distinct
    if bare:
        texts = [
            f"{t} Equity" if t and " " not in t and not _is_used(reading, t) else t for t in texts
        ]
    return Labels(texts, codes)


def _dates(chunk: Chunk, names: Labels) -> Ints:
    """The rows' dates. Those of names that were not selected are not read."""
    reading = chunk.reading
    wanted = np.array([_is_wanted(reading, text) for text in names.texts])
    rows = np.broadcast_to(wanted[names.codes] | ("ticker" in reading.absent), len(chunk))
    dates = np.full(len(chunk), ANY_DATE)
    if rows.any():
        dates[rows] = reading.attempt(partial(identity.quote_dates, chunk.where(rows)), dates[rows])
    return dates


@dataclass(frozen=True)
class _Heading:
    security: str
    field: str
    dates: int
    """The position of the column's dates."""
    inherited: bool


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
        key=lambda row: (sum(_is_used(reading, cell) for cell in head[row]), row),
    )
    # A first row with a spoilt date is still data, and must be refused as such.
    while first - 1 > top and any(map(numbers.is_number, head[first - 1][1:])):
        first -= 1
    dated = [index for index in range(width) if _holds_dates(head, first, index)]
    if not dated:
        return None
    reading.start("bloomberg-history", first)
    fields = _fields(head[:first], top, dated)
    return partial(_history, reading, _headings(reading, head[top], fields, dated))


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


def _headings(
    reading: Reading, names: list[str], fields: list[str], dated: list[int]
) -> dict[int, _Heading]:
    named = [cell for cell in names if _is_named(reading, cell)]
    # The security of a one-security sheet can stand anywhere in its row.
    alone = len(named) == 1 and not any(c for c in names[1:] if c not in named)
    current, fresh, headings = named[0] if alone else "", True, {}
    for index, cell in enumerate(names):
        if cell and (_is_named(reading, cell) or index not in dated):
            current, fresh = cell, True
        if index not in dated:
            security, field = _split(current)
            dates = max((column for column in dated if column < index), default=dated[0])
            headings[index] = _Heading(security, field or fields[index], dates, not fresh)
            fresh = False
    return headings


def _history(reading: Reading, headings: dict[int, _Heading]) -> Iterator[Series]:
    name, dated = reading.sheet.name, sorted({heading.dates for heading in headings.values()})
    identity.note_unused_constants(reading, ticker=True, date=True)
    needed = {one.dates for one in headings.values() if _is_wanted(reading, one.security)}
    empty: dict[str, bool] = {}
    for block in reading.sheet.blocks(reading.first, sorted({*headings, *dated})):
        columns = {
            index: Column(name, _letters(index), cells, block.lines)
            for index, cells in block.columns.items()
        }
        unread = np.full(len(block.lines), ANY_DATE, np.int32)
        dates = dict.fromkeys(dated, unread)
        for index in sorted(needed):
            dates[index] = reading.attempt(partial(reading.dates, index, columns[index]), unread)
        reading.rows += int(
            np.any([columns[index].map(bool, np.bool_) for index in dated], 0).sum()
        )
        seen = set()
        for index, heading in headings.items():
            if all(map(is_missing, columns[index].distinct[0])):
                empty[heading.security] = empty.get(heading.security, True)
                continue
            empty[heading.security] = False
            field = heading.field or _unstated_field(reading)
            doubtful = (heading.security, field) in seen or heading.dates > index
            if not heading.security or (heading.inherited and doubtful):
                cause = "has values but no security or field of its own above them"
                raise reading.fail(cause, f"column {_letters(index)}")
            seen.add((heading.security, field))
            labels = Labels([heading.security]), Labels([field])
            yield Series(*labels, dates[heading.dates], columns[index])
    if names := [security for security in empty if security and empty[security]]:
        reading.job.ledger.note(f"{name}: no values for {', '.join(names)[:200]}.")


def _unstated_field(reading: Reading) -> str:
    if reading.override.field:
        return reading.override.field
    stem = re.sub(r"(\.[a-z]\w*)+$", "", reading.sheet.name.rsplit("/", 1)[-1], flags=re.IGNORECASE)
    field = stem.upper() if "_" in stem and role(stem) else "PX_LAST"
    reading.job.ledger.note(f"{reading.sheet.name} names no field, and is taken as {field}.")
    return field


def _letters(index: int) -> str:
    """A column as a spreadsheet names it."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
