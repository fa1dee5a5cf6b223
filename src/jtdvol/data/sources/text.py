"""Delimited text, read in blocks of bounded size."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from jtdvol.data.arrow import whole
from jtdvol.data.overrides import Unreadable, for_file
from jtdvol.data.sources.sheet import HEAD_ROWS, Block, Extent, Sheet, line_of

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

BLOCK_CHARS = 4 << 20
HEAD_CHARS = 1 << 17
LONGEST_LINE = 4 << 20
SEPARATORS = ",\t;|"
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, or None if they are not text.

    Every cell that is used is ASCII, so UTF-8 also serves for the Windows code pages: their
    other letters turn into U+FFFD, which is refused only in a cell that matters.
    """
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > 0.45 * len(start) and 0 not in start[low::2]:
            return encoding
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", start))
    return "utf-8" if controls <= 0.05 * len(start) else None


class TextSheet(Sheet):
    def __init__(self, name: str, opener: Opener, encoding: str) -> None:
        self.name, self._opener, self._encoding = name, opener, encoding
        text = ""
        for piece in self._pieces(HEAD_CHARS):
            text += piece
            if text.count("\n") >= HEAD_ROWS or len(text) > LONGEST_LINE:
                break
        lines = text.replace("\0", "").split("\n")[: 2 * HEAD_ROWS]
        self.separator = _separator(lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        self.head = []
        self._starts = [0]
        try:
            for row in islice(reader, HEAD_ROWS):
                self.head.append(row)
                self._starts.append(reader.line_num)
        except csv.Error:
            pass  # The rows so far may still show the layout; `blocks` then names the fault.

    def _blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]:
        skip, width = self._starts[extent.first], extent.width
        line = skip + 1
        # Some vendors name columns that their rows never reach.
        shortest = min(self.usual_width(extent.first) or width, width) if width else None
        for text in self._pieces(BLOCK_CHARS):
            if skip:
                *skipped, text = text.split("\n", skip)
                skip -= len(skipped)
            count = text.count("\n")
            if count:
                block = None
                plain = not (extent.skip or (extent.last and line + count - 1 > extent.last))
                if plain and shortest and max(columns) < shortest and not self._pads(text, extent):
                    block = self._regular(text, count, line, columns, shortest)
                yield block or Block.of_rows(
                    self._rows(text, line, extent, shortest), extent, columns
                )
            line += count

    def _pieces(self, size: int) -> Iterator[str]:
        """The text in pieces of whole lines, each ending in LF and outside any quotes."""
        with self._opener() as raw:
            stream = io.TextIOWrapper(raw, self._encoding, errors="replace")
            while text := stream.read(size):
                text += self._line(stream)
                for _ in range(100 if '"' in text and text.count('"') % 2 else 0):
                    text += (line := self._line(stream))
                    if not line or line.count('"') % 2:
                        break
                yield text if text.endswith("\n") else text + "\n"

    def _line(self, stream: IO[str]) -> str:
        line = stream.readline(LONGEST_LINE)
        if len(line) == LONGEST_LINE:
            raise Unreadable(self.name, f"has a line of over {LONGEST_LINE >> 20} MB")
        return line

    def _pads(self, text: str, extent: Extent) -> bool:
        """Whether a line may be a title or a footnote that a spreadsheet has padded with cells."""
        padding, mark = self.separator * max((extent.width or 0) - 3, 1), re.escape(self.separator)
        if f"{padding}\n" not in text:
            return False
        worded = rf'\n{mark}*(?:"[^"\n]*|[^{mark}\n]*) .*{re.escape(padding)}\n'
        return bool(extent.titles or re.search(worded, f"\n{text}"))

    def _regular(
        self, text: str, count: int, line: int, columns: Sequence[int], width: int
    ) -> Block | None:
        """Arrow's fast parser, which serves if every line is one row of `width` cells."""
        if f'{self.separator} "' in text:
            return None
        data = text.encode()
        names = [str(index) for index in range(width)]
        used = [names[index] for index in columns]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(data),
                arrow_csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(data) + 1
                ),
                arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(used, pa.string()),
                    include_columns=used,
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != count:
            return None
        cells = {index: whole(table[str(index)]) for index in columns}
        return Block(cells, np.arange(line, line + count))

    def _rows(
        self, text: str, line: int, extent: Extent, shortest: int | None
    ) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True)
        start = line
        try:
            for row in reader:
                if self._is_filled(row, start, extent, shortest):
                    yield start, row
                start = line + reader.line_num
        except csv.Error:
            raise Unreadable(f"{self.name}, row {start}", "a quote is never closed") from None

    def _is_filled(self, row: list[str], line: int, extent: Extent, shortest: int | None) -> bool:
        """Raises for a row of data that has not the table's number of cells."""
        joined, width = "".join(row), extent.width
        if not joined.strip(" \t\x1a`"):
            return False
        place = f"{self.name}, row {line}"
        if "\n" in joined and joined.count(self.separator) >= (width or 3) - 1:
            raise Unreadable(place, "a quote is not closed on its row, and swallows later ones")
        if width is None or len(row) in (width, shortest) or extent.is_aside(row, line):
            return True
        if len(row) > width and not "".join(row[width:]).strip():
            return True
        if len(row) < width and self._unnamed_from(len(row), width):
            return True
        cause = f"has {len(row)} cells where the table has {width}"
        if len(row) > width and self.separator == ",":
            cause += "; a comma inside a number or a name needs quotes"
        cause += f": {self.separator.join(row)[:60]!r}. Mend it, or skip it if it is no data"
        skip = [*(pattern.pattern for pattern in extent.skip), f"^{re.escape(line_of(row))}$"]
        if line_of(row).isalpha():
            raise Unreadable(
                place, f"{cause}. If it names the rows below, give their role a `title`"
            )
        raise Unreadable(place, cause, for_file(self.name, rows={"skip": skip}))

    def _unnamed_from(self, index: int, width: int) -> bool:
        """Whether the table's last columns are empty throughout, its header included."""
        return not any("".join(row[index:width]).strip() for row in self.head)


def _separator(lines: list[str]) -> str:
    """The separator that cuts the most lines into the same number of cells."""
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        return stated[1] if stated[1] in SEPARATORS else ","
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def score(separator: str) -> tuple[int, bool, int]:
        counts = Counter(line.count(separator) for line in bare if separator in line)
        count, agreeing = counts.most_common(1)[0] if counts else (0, 0)
        # Decimal commas can be as regular as the true separator; the reverse does not happen.
        return agreeing, agreeing > 0 and separator != ",", count

    return max(SEPARATORS, key=score)
