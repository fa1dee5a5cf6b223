"""Excel and OpenDocument workbooks. Formulas are read as their saved values."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.overrides import Unreadable
from jtdvol.data.sources.sheet import HEAD_ROWS, Block, Extent, Sheet, check_width
from jtdvol.data.sources.workbook_size import bytes_in_memory

MAIN_PART = re.compile(r"xl/workbook\d*\.(xml|bin)|content\.xml")
MERGED_RANGE = re.compile(rb"<(?:\w+:)?mergeCell [^>]*>")


class Worksheet(Sheet):
    def __init__(self, name: str, rows: list[list[Any]]) -> None:
        self.name, self._rows = name, rows
        self.head = [list(map(_text, row)) for row in rows[:HEAD_ROWS]]

    def _blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]:
        numbered = enumerate(self._rows[extent.first :], extent.first + 1)
        if filled := [(line, row) for line, row in numbered if any(row) or 0 in row]:
            yield Block.of_rows(filled, extent, columns, _text)


def worksheets(name: str, path: Path, settings: IngestSettings) -> Iterator[Sheet]:
    max_mb = settings.max_sheet_mb
    size = bytes_in_memory(path, 1e6 * max_mb) / 1e6
    if size > max_mb:
        cause = f"unpacks to {size:,.0f} MB, over the limit of {max_mb:g} MB"
        cause += ". Delete any stray cell far from its tables, save it as CSV"
        raise Unreadable(name, f"{cause} or raise the limit", {"max_sheet_mb": int(size) + 1})
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            try:
                cells = book.get_sheet_by_name(sheet.name)
            except CalamineError:
                if not zipfile.is_zipfile(path):
                    raise
                book = CalamineWorkbook.from_filelike(_without_merged_ranges(path))
                cells = book.get_sheet_by_name(sheet.name)
            check_width(f"{name}/{sheet.name}", cells.width, settings.max_columns)
            rows = cells.to_python(skip_empty_area=False) if cells.height else []
            yield Worksheet(f"{name}/{sheet.name}", rows)


def _without_merged_ranges(path: Path) -> io.BytesIO:
    """A copy of the workbook. Bloomberg writes these ranges as $A$1, which calamine refuses."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as original, zipfile.ZipFile(copy, "w") as archive:
        for member in original.namelist():
            content = original.read(member)
            is_sheet = member.startswith("xl/worksheets/")
            archive.writestr(member, MERGED_RANGE.sub(b"", content) if is_sheet else content)
    copy.seek(0)
    return copy


@lru_cache(maxsize=1 << 14, typed=True)
def _text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        text = repr(cell)
        # A fourth decimal shows that the point of 1.234 does not group thousands.
        return f"{text}0" if text[-4:-3] == "." else text
    return cell.isoformat() if isinstance(cell, dt.date) else str(cell)
