"""Reading a table with named columns: tickers and dates first, so that most rows go unparsed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from jtdvol.data.arrow import from_numpy, from_strings
from jtdvol.data.canonical.collector import NO_TICKER
from jtdvol.data.canonical.rows import RATES, Ints, Table
from jtdvol.data.cells.column import Column
from jtdvol.data.cells.dates import NO_DATE
from jtdvol.data.cells.labels import key
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import identity
from jtdvol.data.readers.header import Header, Part
from jtdvol.data.readers.layout import Reader
from jtdvol.data.readers.reading import ANY_DATE, Chunk, Reading

NAMING = ("ticker", "contract")
NUMBERING = ("secid", "permno", "redcode")


def read(reading: Reading, reader: Reader, header: Header, parts: list[Part]) -> None:
    if reader.table is not None:
        roles = {*parts[0].positions, *parts[0].constants}
        # A stated ticker can name a secid or a RED code.
        naming = NAMING if reading.ticker else NAMING + NUMBERING
        present = {} if reader.table is RATES else {"ticker": not roles.isdisjoint(naming)}
        present["date"] = not roles.isdisjoint(("date", "ex_date"))
        parts = with_constants(reading, header, parts, **present)
    for chunk in chunks(reading, header, parts):
        if reader.table is not None:
            chunk = _selected(chunk, reader.table, reader.any_date)
        if len(chunk):
            reader.read(chunk)


def with_constants(
    reading: Reading, header: Header, parts: list[Part], **present: bool
) -> list[Part]:
    """`parts`, with the columns that could contradict a constant ticker or date."""
    identity.note_unused_constants(reading, **present)
    used = {index for part in parts for index in part.positions.values()}
    suspects: dict[str, int] = {}
    for role in [role for role, there in present.items() if not there]:
        suspects |= identity.stand_in(reading, header, role, used)
    if "ticker" in reading.absent:
        reading.faults.append(reading.absent["ticker"])
    return [replace(part, positions=part.positions | suspects) for part in parts]


def chunks(reading: Reading, header: Header, parts: list[Part]) -> Iterator[Chunk]:
    """Each table's rows, without empty ones and repeats of the header.

    They stop after the first block with a fault, whose other columns are still looked at.
    """
    name = reading.sheet.name
    used = sorted({index for part in parts for index in part.positions.values()})
    if (width := reading.sheet.usual_width(header.first) or 0) and any(header.labels[width:]):
        unreached = ", ".join(filter(None, header.labels[width:]))[:200]
        reading.job.ledger.note(f"{name}: the rows end before the columns {unreached}.")
    for block in reading.sheet.blocks(header.first, used, len(header.labels)):
        filled = np.zeros(len(block.lines), np.bool_)
        for part in parts:
            columns = {
                role: Column(name, header.labels[index], block.columns[index], block.lines)
                for role, index in part.positions.items()
            }
            names = {role: header.names[index] for role, index in part.positions.items()}
            chunk = Chunk(reading, columns, part.positions, block.lines, names)
            filled |= (keep := ~_filler(chunk))
            if len(chunk := chunk.where(keep)):
                for role, text in part.constants.items():
                    cells = from_strings([text]).take(from_numpy(np.zeros(len(chunk), np.int32)))
                    chunk.columns[role] = Column(name, role, cells, chunk.lines)
                identity.check_constants(chunk)
                yield chunk
        reading.rows += int(filled.sum())
        if reading.faults:
            return


def _filler(chunk: Chunk) -> np.ndarray:
    """Rows that are empty, or that repeat the header, as concatenated downloads do."""
    first, *others = (chunk.columns[role] for role in sorted(chunk.columns, key="date".__ne__))
    suspects = np.flatnonzero(first.map(lambda t: key(t) in ("", key(first.label)), np.bool_))
    empty, header = np.ones(len(suspects), np.bool_), np.ones(len(suspects), np.bool_)
    for column in (first, *others) if len(suspects) else ():
        part = column.take(suspects)
        empty &= part.map(lambda text: not text, np.bool_)
        header &= part.map(key, object) == key(column.label)
    filler = np.zeros(len(chunk), np.bool_)
    filler[suspects] = empty | header
    return filler


def _selected(chunk: Chunk, table: Table, any_date: bool) -> Chunk:
    """The rows that belong to the study, with their tickers and dates. The others are counted."""
    reading, collector = chunk.reading, chunk.reading.job.collector

    def tickers(days: Ints) -> Ints:
        unknown = np.full(len(chunk), NO_TICKER)
        if table is RATES:
            return np.zeros_like(unknown)
        return reading.attempt(partial(identity.tickers, chunk, days, table), unknown)

    try:
        days = identity.quote_dates(chunk)
    except Unreadable:
        # Dates that cannot be read do not matter in the rows of names that were not selected.
        names = tickers(np.full(len(chunk), NO_DATE))
        chunk = chunk.where(collector.chosen(table, reading.number, chunk.lines, names))
        if not len(chunk):
            return chunk
        days = reading.attempt(partial(identity.quote_dates, chunk), np.full(len(chunk), ANY_DATE))
    names = tickers(days)
    if reading.faults or any_date:
        keep = collector.chosen(table, reading.number, chunk.lines, names)
    else:
        keep = collector.wanted(table, reading.number, chunk.lines, names, days)
    chunk = chunk.where(keep)
    chunk.tickers, chunk.quote_dates = names[keep], days[keep]
    return chunk
