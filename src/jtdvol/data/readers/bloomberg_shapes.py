"""The shapes of a Bloomberg sheet, each reduced to (security, field, date, value)."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from jtdvol.data.canonical.rows import Ints
from jtdvol.data.cells import numbers
from jtdvol.data.cells.column import Column, is_missing
from jtdvol.data.cells.dates import is_date
from jtdvol.data.readers import securities, table
from jtdvol.data.readers.bloomberg_fields import role
from jtdvol.data.readers.layout import key
from jtdvol.data.readers.reading import Reading

HEADER_ROWS = 60
DATE_NAMES = ("date", "dates", "quotedate", "datetime")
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
    if sure and not any(
        " " in c and _is_used(reading, c) for row in reading.head[:HEADER_ROWS] for c in row
    ):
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


def _is_named(reading: Reading, text: str) -> bool:
    return " " in text and (securities.is_security(_split(text)[0]) or _is_used(reading, text))


def _split(text: str) -> tuple[str, str]:
    found = None if securities.is_security(text) else BOTH.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def _is_value(text: str) -> bool:
    return text.startswith("#") or numbers.is_number(text)


def _renamed(reading: Reading, cells: list[str]) -> list[str]:
    names = {key(own): name for own, name in reading.override.columns.items()}
    return [names.get(key(cell), cell) for cell in cells]


def _as_table(reading: Reading) -> Shape | None:
    """Securities run down a column: long frames, chains and snapshots."""
    header = None
    for row, cells in enumerate(reading.head[:HEADER_ROWS]):
        named = [index for index, cell in enumerate(cells) if _is_named(reading, cell)]
        if header is not None and named and any(_is_value(c) or is_date(c) for c in cells):
            # A ticker, rather than a company whose name ends in Corp.
            column = max(
                named, key=lambda index: (_is_used(reading, cells[index]), len(cells[index]))
            )
            return _table(reading, header, column)
        labels = _renamed(reading, cells)
        long = {"field", "value"} <= set(map(key, labels))
        if not named and (long or any(map(role, labels))) and not any(map(_is_value, cells)):
            header = row
    return None


def _as_unnamed(reading: Reading) -> Shape | None:
    """Bloomberg's fields with bare tickers, or for one security that the file does not name."""
    for row, cells in enumerate(reading.head[:HEADER_ROWS]):
        labels = _renamed(reading, cells)
        mnemonics = [c for c in labels if re.match(r"(?i)px_|eqy_|.*impvol", c) and role(c)]
        if mnemonics and any(key(label) in DATE_NAMES for label in labels):
            named = [i for i, c in enumerate(labels) if key(c) in ("ticker", "security")]
            if not (named or reading.override.ticker):
                cause = "has Bloomberg fields but no security; give its whole Bloomberg name"
                raise reading.fail(cause, ticker="TICKER US Equity")
            return _table(reading, row, named[0] if named else None, bare=True)
    return None


def _table(reading: Reading, header: int, security: int | None, bare: bool = False) -> Shape:
    """With `bare`, a security of one word is a stock."""
    labels = _renamed(reading, reading.head[header])
    keys = list(map(key, labels))
    reading.layout, reading.first, reading.width = "bloomberg-table", header + 1, len(labels)
    long = {"field", "value"} <= set(keys)
    fields = [] if long else [i for i, label in enumerate(labels) if role(label)]
    positions = {str(index): index for index in fields}
    positions |= {name: keys.index(name) for name in ("field", "value") if long}
    if dated := [index for index, name in enumerate(keys) if name in DATE_NAMES]:
        positions["date"] = dated[0]
    if security is not None:
        positions["security"] = security

    def series() -> Iterator[Series]:
        reading.require(ticker=security is not None, date=bool(dated))
        for chunk in table.chunks(reading, positions, labels):
            names = Labels([reading.override.ticker or ""])
            if "security" in chunk:
                names = Labels(*chunk.columns["security"].distinct)
            if bare:
                texts = [
                    f"{t} Equity" if t and " " not in t and not _is_used(reading, t) else t
                    for t in names.texts
                ]
                names = Labels(texts, names.codes)
            dates = table.quote_dates(chunk)
            if long:
                field = Labels(*chunk.columns["field"].distinct)
                yield Series(names, field, dates, chunk.columns["value"])
            for index in fields:
                yield Series(names, Labels([labels[index]]), dates, chunk.columns[str(index)])

    return series


@dataclass(frozen=True)
class _Heading:
    security: str
    field: str
    dates: int
    """The position of the column's dates."""
    inherited: bool


def _as_history(reading: Reading) -> Shape | None:
    """Securities run along a row, above columns of dates and values."""
    head = reading.head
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
    reading.layout, reading.first = "bloomberg-history", first
    fields = _fields(reading, head[:first], top, dated)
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
    if any(key(cell) in DATE_NAMES for cell in above[-3:]):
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


def _fields(reading: Reading, header: list[list[str]], top: int, dated: list[int]) -> list[str]:
    """The field above each column, or blanks if the sheet has no row of them."""
    rows = {
        row: ["" if index in dated else cell for index, cell in enumerate(_renamed(reading, cells))]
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
    reading.require(ticker=True, date=True)
    empty: dict[str, bool] = {}
    for block in reading.sheet.blocks(reading.first, sorted({*headings, *dated})):
        columns = {
            index: Column(name, _letters(index), cells, block.lines)
            for index, cells in block.columns.items()
        }
        dates = {index: reading.dates(index, columns[index]) for index in dated}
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
