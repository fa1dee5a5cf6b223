"""The memory that a workbook would take, found before it is opened.

A sheet is held as a full rectangle, so a few bytes that place a cell far out, or that repeat one,
can ask for gigabytes. What a sheet says of its own dimension is not trusted.
"""

import re
import zipfile
from pathlib import Path
from typing import IO
from xml.parsers import expat

from jtdvol.data.cells.labels import index_of

# What a cell costs in memory, empty or not.
CELL_BYTES = 32
PIECE_BYTES = 1 << 20
PLACE = re.compile(rb""" r=["']([A-Z]{0,3})(\d{1,7})["']""")


def bytes_in_memory(path: Path, limit: float) -> int:
    """No sheet is looked into if the unpacked file is over `limit` bytes already."""
    if not zipfile.is_zipfile(path):
        return path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        for member in archive.namelist():
            if size <= limit and re.fullmatch(r"content\.xml|xl/worksheets/[^/]*\.xml", member):
                with archive.open(member) as sheet:
                    size = max(size, _xlsx(sheet) if "/" in member else _Ods(sheet).bytes)
    return size


def _xlsx(sheet: IO[bytes]) -> int:
    width, height, piece = 0, 0, b""
    while more := sheet.read(PIECE_BYTES):
        piece = piece[-20:] + more
        if places := PLACE.findall(piece):
            columns, rows = map(set, zip(*places, strict=True))
            width = max(width, *(index_of(column.decode()) + 1 for column in columns))
            height = max(height, *map(int, rows))
    return width * height * CELL_BYTES


class _Ods:
    """All the sheets are held at once. Empty cells count only if a value lies beyond them."""

    def __init__(self, content: IO[bytes]) -> None:
        self.bytes = self._width = self._height = self._row = self._column = 0
        self._rows = self._columns = 1
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.ParseFile(content)
        self._start("table:table", {})

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = int(attributes.get("table:number-columns-repeated", 1))
            self._column += self._columns
            if "office:value-type" in attributes or "table:formula" in attributes:
                self._width, self._height = max(self._width, self._column), self._row
        elif tag == "table:table-row":
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._rows, 0
        elif tag == "table:table":
            self.bytes += self._width * self._height * CELL_BYTES
            self._width = self._height = self._row = 0

    def _text(self, text: str) -> None:
        self.bytes += len(text) * self._rows * self._columns
