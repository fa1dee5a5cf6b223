"""The memory that a workbook would take, found before it is opened.

A sheet is held as a full rectangle, so a few bytes that place a cell far out, or that repeat one,
can ask for gigabytes. What a sheet says of its own dimension is not trusted.
"""

import re
import zipfile
from pathlib import Path
from typing import IO
from xml.parsers import expat

from jtdvol.data.cells.labels import index_of, letters

# What a cell costs in memory, empty or not.
CELL_BYTES = 32
PIECE_BYTES = 1 << 20
# The place of a cell that has content. One that closes at once has only a format.
CELL = r"""([A-Z]{1,3})(\d{1,7})["'][^>]*(?<!/)>"""


def bytes_in_memory(path: Path, limit: float) -> int:
    """No sheet is looked into if the unpacked file is over `limit` bytes already."""
    if not zipfile.is_zipfile(path):
        return path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        cells = 0
        for member in archive.namelist() if size <= limit else ():
            if re.fullmatch(r"content\.xml|xl/worksheets/[^/]*\.xml", member):
                with archive.open(member) as sheet:
                    cells += _xlsx(sheet) if "/" in member else _Ods(sheet).bytes
    return max(size, cells)


def _xlsx(sheet: IO[bytes]) -> int:
    width, height, piece = 1, 1, ""
    while more := sheet.read(PIECE_BYTES):
        piece = piece[-200:] + more.decode("latin-1")
        # Cells come in order, so after the last few there are seldom any further out to look at.
        for text in (piece[-2000:], piece):
            wider, lower = _after(letters(width - 1), "A-Z"), _after(str(height), "0-9")
            further = rf"""r=["'](?<= r=.)(?=(?:{wider})|[A-Z]*+(?:{lower})){CELL}"""
            for column, row in re.findall(further, text):
                width, height = max(width, index_of(column) + 1), max(height, int(row))
    return width * height * CELL_BYTES


def _after(name: str, signs: str) -> str:
    """A pattern for the starts of the names of all later columns or rows."""
    later = (
        f"{name[:place]}[{chr(ord(sign) + 1)}-{signs[-1]}][{signs}]{{{len(name) - place - 1}}}"
        for place, sign in enumerate(name)
        if sign != signs[-1]
    )
    return "|".join([f"[{signs}]{{{len(name) + 1}}}", *later])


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
