"""The one view of a table that every container gives."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jtdvol.data.arrow import from_numpy, from_strings
from jtdvol.data.cells.column import clean, is_missing
from jtdvol.data.cells.dates import is_date
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.overrides import Unreadable
from jtdvol.errors import InputError

HEAD_ROWS = 200
BLOCK_ROWS = 200_000
PROSE = re.compile(r"[^\W\d].* \S|\S .*[^\W\d]|[^\W\d]:$")


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """Name the file in whatever a decoding library raises; they share no base class."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # A panic in the workbook reader, which is Rust, is not an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        detail = getattr(error, "strerror", None) or str(error).split("\n")[0][:120]
        raise Unreadable(name, f"cannot be read: {detail or type(error).__name__}") from error


@dataclass(frozen=True)
class Ignored:
    name: str
    reason: str


def line_of(row: Sequence[str]) -> str:
    """A row as the patterns of a map see it. A comma would not tell cells from decimals."""
    return ";".join(map(clean, row)).strip(";")


def check_width(name: str, width: int, limit: int) -> None:
    if width > limit:
        cause = f"has {width:,} columns, over the limit of {limit:,}; cut it or raise the limit"
        raise Unreadable(name, cause, {"max_columns": width})


@dataclass(frozen=True)
class Extent:
    """Which rows of a sheet are data."""

    first: int = 0
    """The index in `head` of the first."""
    width: int | None = None
    """The number of cells that each must have."""
    last: int | None = None
    """The line of the last."""
    skip: tuple[re.Pattern[str], ...] = ()
    titles: tuple[re.Pattern[str], ...] = ()

    def is_plain(self, row: Sequence[object], line: int) -> bool:
        """Whether a row is data whatever its cells say."""
        full = len([*filter(None, row)]) > max(2, (self.width or 0) / 2)
        return full and not self.skip and line <= (self.last or line)

    def is_aside(self, row: Sequence[str], line: int) -> bool:
        """Whether a row is left out by the map, or is a title or a footnote and holds no value."""
        if self.last and line > self.last:
            return True
        if self.skip and any(pattern.search(line_of(row)) for pattern in self.skip):
            return True
        filled = len(row) - row.count("")
        if filled <= 2 and any(pattern.search(line_of(row)) for pattern in self.titles):
            return True
        if filled > max(1, (self.width or 0) / 2):
            return False
        if any(is_number(cell) or is_date(cell) for cell in map(clean, filter(None, row))):
            return False
        return any(PROSE.search(cell) and not is_missing(cell) for cell in map(clean, row))


@dataclass(frozen=True)
class Block:
    """Some columns of consecutive rows, by position. `lines` counts rows from 1, as editors do."""

    columns: dict[int, pa.Array]
    lines: NDArray[np.int64]
    asides: dict[int, str] = field(default_factory=dict)
    """The text of each line among them that is no data."""

    @classmethod
    def of_rows(
        cls,
        numbered: Iterable[tuple[int, Sequence[Any]]],
        extent: Extent,
        columns: Sequence[int],
        text: Callable[[Any], str] = str,
    ) -> "Block":
        """`text` writes a cell. Columns of doubles, and those not read, are spared it."""
        rows, lines, asides = [], [], {}
        # With an index to spare, one column also comes as a tuple.
        pick, width = itemgetter(*columns, 0), max(columns) + 1
        for line, row in numbered:
            if extent.is_plain(row, line) or not extent.is_aside(texts := [*map(text, row)], line):
                rows.append(pick(row if len(row) >= width else [*row, *[""] * width]))
                lines.append(line)
            elif aside := line_of(texts):
                asides[line] = aside
        cells = zip(*rows, strict=True) if rows else [()] * len(columns)
        arrays = {
            index: from_numpy(np.array(own))
            if set(map(type, own)) == {float}
            else from_strings([*map(text, own)])
            for index, own in zip(columns, cells, strict=False)
        }
        return cls(arrays, np.array(lines, np.int64), asides)


class Sheet(ABC):
    name: str
    """The path within the raw folder, then any archive member or worksheet."""
    head: list[list[str]]
    """The first rows as text, with column names first where the container stores them."""
    separator: str = ""
    epoch: str | None = None
    """What the program that wrote the file counts days from, if its format tells."""
    tentative: bool = False
    """Its format mostly holds other things, so it is read only if it is clearly market data."""
    fault: Unreadable | None = None
    """Why no row can be read, although `head` may show what the sheet holds."""

    def usual_width(self, first: int) -> int | None:
        """The number of cells that most rows from `head[first]` on have, if several agree."""
        widths = Counter(len(row) for row in self.head[first:] if "".join(row).strip())
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return width if count > max(1, widths.total() / 2) else None

    def blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]:
        with decoding(self.name):
            yield from self._blocks(extent, columns)

    @abstractmethod
    def _blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]: ...


# What a file can hold. A faulty member of an archive does not hide the members after it.
Content = Sheet | Ignored | Unreadable
