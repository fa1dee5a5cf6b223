"""Reading a table with named columns: tickers and dates first, so that most rows go unparsed."""

from collections.abc import Iterator

import numpy as np

from jtdvol.data.canonical.rows import RATES, Ints, Table
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, Column
from jtdvol.data.readers.layout import Layout, key, stated_divisor
from jtdvol.data.readers.reading import Chunk, Reading
from jtdvol.data.readers.securities import Cds, Option


def chunks(reading: Reading, positions: dict[str, int], labels: list[str]) -> Iterator[Chunk]:
    """The sheet's rows, without empty ones and repeats of the header."""
    name, used = reading.sheet.name, sorted(set(positions.values()))
    units = {role: stated_divisor(labels[index]) for role, index in positions.items()}
    for block in reading.sheet.blocks(reading.first, used, reading.width):
        columns = {
            role: Column(name, labels[index], block.columns[index], block.lines)
            for role, index in positions.items()
        }
        chunk = Chunk(reading, columns, positions, block.lines, units)
        if len(chunk := chunk.where(~_filler(chunk))):
            reading.rows += len(chunk)
            yield chunk


def _filler(chunk: Chunk) -> np.ndarray:
    """Rows that are empty, or that repeat the header, as concatenated downloads do."""
    first, *others = chunk.columns.values()
    suspects = np.flatnonzero(first.map(lambda t: key(t) in ("", key(first.label)), np.bool_))
    empty, header = np.ones(len(suspects), np.bool_), np.ones(len(suspects), np.bool_)
    for column in (first, *others) if len(suspects) else ():
        part = column.take(suspects)
        empty &= part.map(lambda text: not text, np.bool_)
        header &= part.map(key, object) == key(column.label)
    filler = np.zeros(len(chunk), np.bool_)
    filler[suspects] = empty | header
    return filler


def read(reading: Reading, layout: Layout, positions: dict[str, int], labels: list[str]) -> None:
    if layout.table is not None:
        named = not positions.keys().isdisjoint(("ticker", "secid", "redcode"))
        # A stated ticker can name a secid or a RED code.
        named = "ticker" in positions if reading.override.ticker else named
        needed = {} if layout.table is RATES else {"ticker": named}
        reading.require(**needed, date="date" in positions or "ex_date" in positions)
    for chunk in chunks(reading, positions, labels):
        if layout.table is None:
            layout.read(chunk)
            continue
        days = quote_dates(chunk, "ex_date" if "ex_date" in chunk else "date")
        tickers = (
            np.zeros(len(chunk), np.int64)
            if layout.table is RATES
            else _tickers(chunk, days, layout.table)
        )
        keep = reading.job.collector.wanted(
            layout.table, reading.number, chunk.lines, tickers, days
        )
        if keep.any():
            chunk = chunk.where(keep)
            chunk.tickers, chunk.quote_dates = tickers[keep], days[keep]
            layout.read(chunk)


def quote_dates(chunk: Chunk, role: str = "date") -> Ints:
    stated = chunk.reading.override.date
    if role not in chunk:
        return np.full(len(chunk), dates.number(stated) if stated else dates.NO_DATE)
    return chunk.reading.dates(chunk.positions[role], chunk.columns[role])


def secids(chunk: Chunk) -> Ints:
    """Zero marks a missing secid."""
    values = np.nan_to_num(chunk.numbers("secid"), posinf=-1)
    if (wrong := (values % 1 != 0) | (values < 0) | (values >= 2**31)).any():
        texts, codes = (column := chunk.columns["secid"]).distinct
        raise column.fault(texts[codes[np.argmax(wrong)]], BadCell("is not a secid"))
    return values.astype(np.int64)


def _tickers(chunk: Chunk, days: Ints, table: Table) -> Ints:
    job, stated = chunk.reading.job, chunk.reading.override.ticker
    codes: Ints = np.zeros(len(chunk), np.int64)
    texts = [stated or ""]
    if "ticker" in chunk:
        column = chunk.columns["ticker"]
        derivative = {"options": Option, "cds": Cds}.get(table.name)
        texts, codes = column.each(lambda t: job.names.ticker(t, derivative)), column.distinct[1]
    if "redcode" in chunk and ("ticker" in chunk or not stated):
        reds, red = chunk.columns["redcode"].distinct
        mapped = [job.names.identifiers.get(code.upper(), "") for code in reds]
        if "ticker" not in chunk:
            mapped = chunk.columns["redcode"].each(job.names.ticker)
        codes = np.where(np.array([bool(name) for name in mapped])[red], len(texts) + red, codes)
        texts = texts + mapped
    if "secid" in chunk:
        codes, texts = job.names.resolve(secids(chunk), days, codes, texts)
    return np.array([job.collector.number(text) for text in texts])[codes]
