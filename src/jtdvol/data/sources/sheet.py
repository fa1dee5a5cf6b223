"""The one view of a table that every container gives."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jtdvol.data.arrow import from_strings
from jtdvol.data.overrides import Unreadable
from jtdvol.errors import InputError

HEAD_ROWS = 200
BLOCK_ROWS = 200_000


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


@dataclass(frozen=True)
class Block:
    """Some columns of consecutive rows, by position. `lines` counts rows from 1, as editors do."""

    columns: dict[int, pa.Array]
    lines: NDArray[np.int64]

    @classmethod
    def of_rows(
        cls, rows: Sequence[Sequence[str]], lines: Sequence[int], columns: Sequence[int]
    ) -> "Block":
        cells = {i: from_strings([row[i] if i < len(row) else "" for row in rows]) for i in columns}
        return cls(cells, np.array(lines, np.int64))


class Sheet(ABC):
    name: str
    """The path within the raw folder, then any archive member or worksheet."""
    head: list[list[str]]
    """The first rows as text, with column names first where the container stores them."""
    separator: str = ""
    epoch: str | None = None
    """What the program that wrote the file counts days from, if its format tells."""

    def usual_width(self, first: int) -> int | None:
        """The number of cells that most rows from `head[first]` on have, if several agree."""
        widths = Counter(len(row) for row in self.head[first:] if "".join(row).strip())
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return width if count > max(1, widths.total() / 2) else None

    def blocks(
        self, first: int, columns: Sequence[int], width: int | None = None
    ) -> Iterator[Block]:
        """The rows from `head[first]` on. If `width` is given, each must have that many cells."""
        with decoding(self.name):
            yield from self._blocks(first, columns, width)

    @abstractmethod
    def _blocks(self, first: int, columns: Sequence[int], width: int | None) -> Iterator[Block]: ...


# What a file can hold. A faulty member of an archive does not hide the members after it.
Content = Sheet | Ignored | Unreadable
