"""Numbers as people and spreadsheets spell them."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jtdvol.data.arrow import to_numpy
from jtdvol.data.cells.column import BadCell, Column, is_missing
from jtdvol.data.overrides import Choice
from jtdvol.models.arrays import Array

# A number's own unit, as its divisor. Zero stands for a bare number.
SUFFIXES = {None: 0.0, "%": 100.0, "bp": 1e4, "bps": 1e4}
NUMBER = re.compile(r"([-+]?)\$? ?([\d.,' ]*\d\.?)(e[-+]?\d+)? ?(%|bps?)?", re.ASCII)
ACCOUNTING = re.compile(r"^\(([^-+]+)\)$|^([^-+]+)-$")
EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
FORMS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*)(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([.' ])\d{3}(\2\d{3})*)(,\d+)?"),
}


def is_number(text: str) -> bool:
    found = NUMBER.fullmatch(text.lower())
    return bool(found and any(form.fullmatch(found[2]) for form in FORMS.values()))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in only one way."""
    marks = set()
    for text in texts:
        # Most cells can add nothing, and telling so is quicker than matching them.
        if "," not in text and text.count(".") < 1 + ("point" in marks):
            continue
        if found := NUMBER.fullmatch(text.lower()):
            fitting = [mark for mark, form in FORMS.items() if form.fullmatch(found[2])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse(text: str, mark: str | None) -> tuple[float, float]:
    """A cell's value and the divisor of its unit. `mark` settles 1,234 and 1.234."""
    if is_missing(text):
        return np.nan, 0.0
    if text.lower().lstrip("+-") in ("inf", "infinity"):
        return float(text), 0.0
    found = NUMBER.fullmatch(ACCOUNTING.sub(r"-\1\2", text.lower()))
    fitting = [m for m, form in FORMS.items() if found and form.fullmatch(found[2])]
    if not found or not fitting:
        raise BadCell("is not a number")
    sign, digits, exponent, suffix = found.groups()
    if not EITHER.fullmatch(digits):
        mark = fitting[0]
    elif exponent:
        mark = "comma" if "," in digits else "point"
    elif mark is None:
        cause = "may have decimals or thousands; say if the decimal mark is a point or a comma"
        raise BadCell(cause, decimal_mark=Choice(point="a decimal point", comma="a decimal comma"))
    digits = re.sub(r"[^\d,]" if mark == "comma" else r"[^\d.]", "", digits).replace(",", ".")
    return float(f"{sign}{digits}{exponent or ''}"), SUFFIXES[suffix]


def read(column: Column, mark: str | None) -> tuple[Array, Array]:
    """Values and their divisors, with NaN for a missing value."""
    try:
        return _uniform(column.cells, mark)
    except ValueError:
        pairs = column.map(lambda text: parse(text, mark), np.float64).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]


def _uniform(cells: pa.Array, mark: str | None) -> tuple[Array, Array]:
    """The fast route, for a column that is spelled in one simple way throughout."""
    divisor = 0.0
    if pa.types.is_string(cells.type):
        if mark is None or (mark == "comma" and pc.any(pc.match_substring(cells, ".")).as_py()):
            raise ValueError("a point may group thousands")
        if mark == "comma":
            cells = pc.replace_substring(cells, ",", ".")
        if pc.all(pc.ends_with(cells, "%")).as_py():
            cells, divisor = pc.ascii_rtrim(cells, "%"), 100.0
    return to_numpy(cells.cast(pa.float64()), np.float64), np.full(len(cells), divisor)
