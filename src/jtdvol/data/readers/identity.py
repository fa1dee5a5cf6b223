"""Whose quotes a table holds, and of which day: from its columns, or else from the config."""

import datetime as dt
import re
from collections.abc import Iterable

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import Ints, Table
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.labels import key
from jtdvol.data.readers import securities
from jtdvol.data.readers.header import Header
from jtdvol.data.readers.layout import is_known
from jtdvol.data.readers.names import PERMNO_BASE
from jtdvol.data.readers.reading import Chunk, Reading

TICKER_LIKE = re.compile(r"[A-Z]{1,5}([./-][A-Z])?")
NOT_TICKERS = re.compile(vocabulary.NOT_TICKERS)
# What the override of a missing column shows in place of its value.
PLACEHOLDERS = {"ticker": "TICKER", "date": "YYYY-MM-DD"}
WORDING = {"ticker": "ticker", "date": "quote date"}
# A dividend is declared before its ex-date, and vendors project some years of them.
YEARS_AHEAD = {"date": 1, "ex_date": 10}


def stand_in(reading: Reading, header: Header, role: str, used: Iterable[int]) -> dict[str, int]:
    """Prepare a table that has no column known to hold its `role`, the ticker or the date.

    Columns with unknown names may hold it all the same. If the config gives a constant they are
    returned, for `check_constants` to hold against it. If not, the fault is left in
    `reading.absent`, and its advice is to name such a column, or else to give the constant.
    """
    unknown = [
        index
        for index in sorted(set(range(len(header.labels))) - set(used))
        if header.names[index].startswith(header.labels[index]) and not is_known(header.keys[index])
    ]
    columns = {index: (header.keys[index], header.cells(index)) for index in unknown}
    if role == "date":
        suspects = [index for index, column in columns.items() if _holds_dates(*column)]
    else:
        suspects = [i for i, column in columns.items() if _holds_tickers(*column, reading.ticker)]
    if constant := getattr(reading, role):
        expected = dict.fromkeys(suspects, constant)
        # One company's full name may stand beside the ticker, but a second one may not follow.
        for index, (name, cells) in columns.items() if role == "ticker" else ():
            if _holds_names(name, cells):
                expected.setdefault(index, cells[0].upper())
        reading.expected |= {f"{role}?{index}": value for index, value in expected.items()}
        return {f"{role}?{index}": index for index in expected}
    cause = f"has the {reading.layout} layout but no {WORDING[role]}"
    if label := next((header.labels[i] for i in suspects if header.labels[i]), None):
        cause += f", unless its column {label} holds that (if not, name that column `unused`)"
        reading.absent[role] = reading.fail(cause, columns={label: role})
    else:
        reading.absent[role] = reading.fail(cause, **{role: PLACEHOLDERS[role]})
    return {}


def _holds_dates(name: str, cells: list[str]) -> bool:
    is_date = dates.is_date if re.search("dat|day|dt|time", name) else dates.is_written_date
    mostly = sum(map(is_date, cells)) > 0.9 * len(cells)
    return mostly and not re.search(vocabulary.OTHER_DATES, name)


def _holds_names(name: str, cells: list[str]) -> bool:
    """Whether a column names companies in some way. A contract's name has a date in it."""
    worded = bool(cells) and not any(re.search(r"\d\d", cell) for cell in cells)
    named = re.search(vocabulary.NAME_LIKE, name) and not re.search(vocabulary.OTHER_CAPITALS, name)
    return worded and bool(named)


def _holds_tickers(name: str, cells: list[str], ticker: str | None) -> bool:
    if not cells or re.search(vocabulary.OTHER_CAPITALS, name):
        return False
    values = {cell.upper() for cell in cells}
    if _holds_names(name, cells):
        return len(values) > 1 or all(map(TICKER_LIKE.fullmatch, values))
    capitals = all(TICKER_LIKE.fullmatch(c) and not NOT_TICKERS.fullmatch(c) for c in cells)
    return (capitals and max(map(len, cells)) > 1) or (ticker in values and len(ticker) > 1)


def note_unused_constants(reading: Reading, **present: bool) -> None:
    for role, there in present.items():
        if there and getattr(reading.override, role):
            name = reading.sheet.name
            reading.job.ledger.note(
                f"{name} has its own {role}s, so its {role} override is not used."
            )


def check_constants(chunk: Chunk) -> None:
    """Refuse a constant ticker or date that a column of the table contradicts."""
    reading = chunk.reading
    for name, expected in reading.expected.items():
        role, column = name.partition("?")[0], chunk.columns[name]
        for text in column.distinct[0]:
            if not (is_missing(text) or _agrees(text, expected)):
                cause = (
                    f"is not {expected}, but one {WORDING[role]} would be given to every row. If "
                    f"this column does not hold the {WORDING[role]}, name it `unused`"
                )
                fix = {"columns": {column.label: role}} if key(column.label) else {}
                reading.faults.append(column.fault(text, BadCell(cause, **fix)))
                break


def _agrees(text: str, constant: str | dt.date) -> bool:
    if isinstance(constant, str):
        return text.upper() in (constant, constant.split(" ")[0])
    return dates.number(constant) in {dates.parse(text, order) for order in dates.ORDERS}


def quote_dates(chunk: Chunk) -> Ints:
    """Each row's date, or its ex-date in a table of dividends. Raises if there is none."""
    reading = chunk.reading
    for role, years in YEARS_AHEAD.items():
        if role in chunk:
            return reading.dates(chunk.positions[role], chunk.columns[role], years)
    if reading.date is None:
        raise reading.absent["date"]
    if reading.date > dt.date.today() + dt.timedelta(366):
        raise reading.fail(f"is given the date {reading.date}, which lies far in the future")
    return np.full(len(chunk), dates.number(reading.date))


def secids(chunk: Chunk) -> Ints:
    """OptionMetrics' or CRSP's number for each row's stock. Zero marks a missing one."""
    role = "secid" if "secid" in chunk else "permno"
    values = np.nan_to_num(chunk.numbers(role), posinf=-1)
    most = PERMNO_BASE if role == "secid" else 10**6
    if (wrong := (values % 1 != 0) | (values < 0) | (values >= most)).any():
        texts, codes = (column := chunk.columns[role]).distinct
        raise column.fault(texts[codes[np.argmax(wrong)]], BadCell(f"is not a {role}"))
    return (values + (values > 0) * PERMNO_BASE * (role == "permno")).astype(np.int64)


def tickers(chunk: Chunk, days: Ints, table: Table) -> Ints:
    """Each row's ticker, as the collector numbers it."""
    job, stated = chunk.reading.job, chunk.reading.ticker
    codes: Ints = np.zeros(len(chunk), np.int64)
    texts = [stated or ""]
    if "ticker" in chunk:
        texts, codes = _ticker_cells(chunk, table), chunk.columns["ticker"].distinct[1]
    elif "contract" in chunk:
        symbols, codes = chunk.columns["contract"].distinct
        options = map(securities.contract, symbols)
        texts = [job.names.ticker(option.name) if option else "" for option in options]
    if "redcode" in chunk and ("ticker" in chunk or not stated):
        reds, red = chunk.columns["redcode"].distinct
        mapped = [job.names.identifiers.get(code.upper(), "") for code in reds]
        if "ticker" not in chunk:
            mapped = chunk.columns["redcode"].each(job.names.ticker)
        codes = np.where(np.array([bool(name) for name in mapped])[red], len(texts) + red, codes)
        texts = texts + mapped
    if "secid" in chunk or "permno" in chunk:
        codes, texts = job.names.resolve(secids(chunk), days, codes, texts)
    return np.array([job.collector.number(text) for text in texts])[codes]


def _ticker_cells(chunk: Chunk, table: Table) -> list[str]:
    job, column = chunk.reading.job, chunk.columns["ticker"]
    derivative = {"options": securities.Option, "cds": securities.Cds}.get(table.name)
    selected = job.collector.selection.tickers

    def ticker(text: str) -> str:
        try:
            return job.names.ticker(text, derivative)
        except BadCell:
            name = getattr(securities.parse(text, {}), "name", text)
            # A name that cannot be decoded is none of those that are written in ASCII.
            if job.wants(name) or not all(map(str.isascii, selected or ())):
                raise
            return text.upper()

    return column.each(ticker)
