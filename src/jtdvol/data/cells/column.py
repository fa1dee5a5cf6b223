"""A column of raw cells that can say where each came from."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jtdvol.data import vocabulary
from jtdvol.data.arrow import from_numpy, from_strings, to_numpy
from jtdvol.data.overrides import Unreadable, for_file

MISSING = re.compile(vocabulary.MISSING, re.IGNORECASE)
INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\ufeff]")


class BadCell(ValueError):
    """Why one cell cannot be read, and the fields of the override that would settle it."""

    def __init__(self, cause: str, **fix: Any) -> None:
        super().__init__(cause)
        self.fix = fix


def clean(text: str) -> str:
    """`text` with ordinary letters, digits and spaces, and none around it."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", INVISIBLE.sub("", text)).replace("\u2212", "-")
    return " ".join(text.split())


def cleaned(row: list[str]) -> list[str]:
    """Most rows need no change, and telling so is quicker than cleaning each cell."""
    text = "".join(row)
    return row if text.isascii() and text.isprintable() and " " not in text else [*map(clean, row)]


def is_missing(text: str) -> bool:
    return MISSING.fullmatch(text) is not None


@dataclass(frozen=True)
class Column:
    sheet: str
    label: str
    cells: pa.Array
    """Strings or doubles."""
    lines: NDArray[np.int64]

    @cached_property
    def distinct(self) -> tuple[list[str], NDArray[np.int32]]:
        """The different texts, and each cell's index among them. Each text is parsed only once."""
        encoded = self.cells.dictionary_encode(null_encoding="encode")
        texts = encoded.dictionary.cast(pa.string()).to_pylist()
        return [clean(text or "") for text in texts], to_numpy(encoded.indices, np.int32)

    @cached_property
    def blank(self) -> NDArray[np.bool_]:
        return self.map(lambda text: not text, np.bool_)

    @cached_property
    def missing(self) -> NDArray[np.bool_]:
        return self.map(is_missing, np.bool_)

    def each(self, parse: Callable[[str], Any]) -> list[Any]:
        """`parse` of each distinct text."""
        values = []
        for text in self.distinct[0]:
            try:
                values.append(parse(text))
            except BadCell as error:
                raise self.fault(text, error) from None
        return values

    def map(self, parse: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
        """`parse` of each cell."""
        return np.array(self.each(parse), dtype)[self.distinct[1]]

    def words(self, meanings: dict[str, float], what: str) -> NDArray[np.float64]:
        """The meaning of each keyword, in any letter case. NaN marks a blank."""

        def parse(text: str) -> float:
            word = re.sub(r"[.,]0*$", "", text.lower())
            if word in meanings:
                return meanings[word]
            if is_missing(text):
                return np.nan
            raise BadCell(f"is not {what}")

        return self.map(parse, np.float64)

    def refuse(self, mask: NDArray[np.bool_], cause: str, **fix: Any) -> Unreadable:
        """The fault of the first of the masked cells."""
        texts, codes = self.distinct
        return self.fault(texts[codes[np.argmax(mask)]], BadCell(cause, **fix))

    def take(self, indices: NDArray[np.int64]) -> "Column":
        return replace(self, cells=self.cells.take(from_numpy(indices)), lines=self.lines[indices])

    def rewritten(self, rewrite: Callable[[str], str]) -> "Column":
        cells = from_strings(self.each(rewrite)).take(from_numpy(self.distinct[1]))
        return replace(self, cells=cells)

    def recoded(self, codes: NDArray[Any], extra: str = "") -> "Column":
        """With each cell the distinct text that its code gives. The code -1 gives `extra`."""
        return replace(
            self, cells=from_strings([extra, *self.distinct[0]]).take(from_numpy(codes + 1))
        )

    def fault(self, text: str, error: BadCell) -> Unreadable:
        texts, codes = self.distinct
        line = self.lines[np.argmax(codes == texts.index(text))]
        cause, fix = str(error), error.fix
        if "\ufffd" in text:
            cause, fix = "is not UTF-8; name the file's encoding", {"encoding": "cp1252"}
        place = f"{self.sheet}, row {line}, column {self.label}"
        patch = for_file(self.sheet, **fix) if fix else None
        return Unreadable(place, f"{text[:60]!r} {cause}", patch)
