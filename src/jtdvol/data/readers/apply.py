"""The one reader: a sheet's rows by its map, passed on to what their kind of table becomes."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from jtdvol.config.ingest import Source
from jtdvol.data.arrow import from_numpy, from_strings
from jtdvol.data.canonical.rows import (
    CDS,
    CLOSES,
    DIVIDENDS,
    FORWARDS,
    OPTIONS,
    RATES,
    Ints,
    RowKind,
)
from jtdvol.data.cells.column import Column
from jtdvol.data.cells.labels import key
from jtdvol.data.overrides import flow
from jtdvol.data.readers import bloomberg, cds, identity, options, rates, stocks
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.map import Map, Part, compiled, edit, extract
from jtdvol.data.readers.reading import Reading
from jtdvol.data.sources.sheet import Block
from jtdvol.models.arrays import Mask

READERS: dict[str | None, tuple[RowKind | None, Callable[[Chunk], None]]] = {
    "options": (OPTIONS, options.read),
    "forwards": (FORWARDS, options.read_forwards),
    "stocks": (CLOSES, stocks.read),
    "payments": (DIVIDENDS, stocks.read_payments),
    "cds": (CDS, cds.read),
    "rates": (RATES, rates.read),
    "names": (None, identity.read_names),
}
# The audit's name for rows that belong to no table.
LINES = "lines"


def apply(reading: Reading) -> None:
    """Tickers and dates are read first, so that most rows of a large file go unparsed."""
    reading.faults += [fault for role, fault in reading.map.absent.items() if role != "date"]
    chunks = _Rows(reading).chunks()
    if reading.layout.kind == "securities":
        return bloomberg.read(reading, chunks)
    table, read = READERS[reading.layout.kind]
    for chunk in chunks:
        if len(chunk := identity.selected(chunk, table) if table else chunk):
            read(chunk)


class _Rows:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._name = reading, reading.sheet.name
        self._map: Map = reading.map
        self._where = {
            reading.index(column, self._map.labels, self._map.names): compiled(pattern)
            for column, pattern in reading.override.rows.where.items()
        }
        self._titles: dict[str, str] = {}
        """What each title's pattern gave last."""
        self._above: dict[int, tuple[Column, str, str]] = {}
        """For each column that is filled down: its block, and its text before and after that."""
        self._doubtful: tuple[int, str] | None = None
        """The first line of text since the data began that the map does not explain."""

    def chunks(self) -> Iterator[Chunk]:
        """Each part's rows. They stop after the first block with a fault."""
        reading, map_ = self._reading, self._map
        used = sorted({*map_.used, *map_.guards, *self._where})
        for block in reading.sheet.blocks(reading.extent, used):
            columns = {
                index: Column(self._name, map_.labels[index], cells, block.lines)
                for index, cells in block.columns.items()
            }
            kept = self._kept(columns, block)
            self._count(list(block.asides), "a title, a footnote, or a row that the map skips")
            identity.check_guards(reading, columns, kept)
            titles = {p.pattern: self._titled(p.pattern, block) for p in reading.extent.titles}
            filled = np.zeros(len(kept), np.bool_)
            for part in map_.parts:
                own = {role: columns[index] for role, index in part.positions.items()}
                rows = kept & ~_filler(own, reading.extent.width is None)
                filled |= rows
                if rows.any():
                    own |= self._sourced(part, own, titles, block.lines)
                    chunk = Chunk(reading, own, part.positions, block.lines)
                    # The columns of a history share their dates, which are then read once.
                    yield chunk.where(kept if reading.extent.width is None else rows)
            self._check_asides(block, block.lines[filled])
            reading.rows += int(filled.sum())
            if reading.faults:
                return

    def _count(self, lines: list[int] | Ints, reason: str) -> None:
        self._reading.job.ledger.skip(LINES, reason, self._reading.number, np.array(lines, int))

    def _kept(self, columns: dict[int, Column], block: Block) -> Mask:
        kept = np.ones(len(block.lines), np.bool_)
        for index, pattern in self._where.items():
            kept &= columns[index].map(pattern.fullmatch, object).astype(np.bool_)
        self._count(block.lines[~kept], "left out by the map's `where`")
        return kept

    def _titled(self, pattern: str, block: Block) -> tuple[list[str], Ints]:
        """What the titles in and above a block give, and which of them each row stands under."""
        if pattern not in self._titles:
            self._titles[pattern] = self._reading.text(Source(title=pattern))
        found = {line: own for line, t in block.asides.items() if (own := extract(pattern, t))}
        texts = [self._titles[pattern], *found.values()]
        if not any(texts) and len(block.lines):
            raise self._reading.fail(f"has no title line that matches {pattern!r}")
        self._titles[pattern] = texts[-1]
        return texts, np.searchsorted(list(found), block.lines)

    def _sourced(
        self,
        part: Part,
        own: dict[str, Column],
        titles: dict[str, tuple[list[str], Ints]],
        lines: Ints,
    ) -> dict[str, Column]:
        """Whatever a role's source, its reader sees a column."""
        columns = {}
        for role, source in part.sources.items():
            if not (column := own.get(role)):
                texts, codes = titles.get(source.title or "") or (
                    [self._reading.text(source)],
                    np.zeros(len(lines), np.int32),
                )
                cells = from_strings(texts).take(from_numpy(codes))
                column = Column(self._name, role, cells, lines.astype(np.int64, copy=False))
            if source.down:
                column = self._filled_down(column, part.positions.get(role, -1))
            edited = source.pattern or source.words
            columns[role] = column.rewritten(partial(edit, source)) if edited else column
        return columns

    def _filled_down(self, column: Column, index: int) -> Column:
        texts, codes = column.distinct
        above = np.maximum.accumulate(np.where(column.blank, -1, np.arange(len(codes))))
        codes = np.where(above < 0, -1, codes[above])
        if index not in self._above or self._above[index][0] is not column:
            last = self._above.get(index, (column, "", ""))[2]
            self._above[index] = column, last, texts[codes[-1]] if codes[-1] >= 0 else last
        return column.recoded(codes, self._above[index][1])

    def _check_asides(self, block: Block, data: Ints) -> None:
        """Text between rows may open another day, name or expiry, which a constant would hide."""
        reading, part = self._reading, self._map.parts[0]
        varying = {"type"} if len(self._map.parts) > 1 else set()
        constants = sorted(part.sources.keys() - part.positions.keys() - varying)
        if not constants or reading.layout.kind == "securities":
            return
        patterns = reading.extent.skip + reading.extent.titles
        for line, text in block.asides.items():
            begun = reading.rows or (data < line).any()
            if begun and not any(pattern.search(text) for pattern in patterns):
                self._doubtful = self._doubtful or (line, text)
        if self._doubtful and (data > self._doubtful[0]).any():
            line, text = self._doubtful
            cause = (
                f"{text[:60]!r} stands between the rows, and may change their "
                f"{' or '.join(constants)}. If so, give the role a `title`; if not, skip such lines"
            )
            skip = [
                *reading.override.rows.skip,
                "^" + re.sub(r"\d+", r"\\d+", re.escape(text)) + "$",
            ]
            # Skipping what may be a date, a ticker or a tier would give wrong rows without a word.
            telling = re.search(r"\d|:|^\S+$", text)
            cause += f" with {flow({'rows': {'skip': skip}})}" * bool(telling)
            fix: dict[str, Any] = {} if telling else {"rows": {"skip": skip}}
            reading.faults.append(reading.fail(cause, f"row {line}", **fix))


def _filler(columns: dict[str, Column], ragged: bool) -> Mask:
    """Rows that are empty, or that repeat the header, as concatenated downloads do."""
    first, *others = (columns[role] for role in sorted(columns, key="date".__ne__))
    if ragged:
        return first.blank & np.all([other.blank for other in others if first.blank.any()], 0)
    suspects = np.flatnonzero(first.map(lambda t: key(t) in ("", key(first.label)), np.bool_))
    empty, header = np.ones(len(suspects), np.bool_), np.ones(len(suspects), np.bool_)
    for column in (first, *others) if len(suspects) else ():
        part = column.take(suspects)
        empty &= part.blank
        header &= part.map(key, object) == key(column.label)
    filler = np.zeros(len(first.lines), np.bool_)
    filler[suspects] = empty | header
    return filler
