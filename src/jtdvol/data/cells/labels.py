"""Column names, as they are compared with the vocabulary."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from jtdvol.data import vocabulary
from jtdvol.data.cells.column import is_missing

UNITS = "%|percent|cents|bps?|basis points|years?|yrs|months?"
UNIT = re.compile(rf" ?[(\[](?:in )?({UNITS})[)\]]$| ?(%)$", re.IGNORECASE)
TENOR = r"(?P<count>\d+(?:\.\d+)?)(?P<unit>m(?:o|os|on|th|onths?)?|y(?:rs?|ears?)?|w(?:k|eeks?)?|d)"
# Punctuation counts only between digits: 1.5 Month is not 15 months.
FILLER = re.compile(r"(?<!\d)[-_ .:()\[\]]+|[-_ .:()\[\]]+(?!\d)")
MONTHS_IN = {"y": 12.0, "m": 1.0, "w": 7 * 12 / 365, "d": 12 / 365}
COUNTS = ("weeks", "months", "years")


@lru_cache(maxsize=1 << 16)
def key(name: str) -> str:
    """A column name without its case, punctuation and stated unit."""
    return re.sub(r"[\W_]", "", UNIT.sub("", name).casefold())


def stated_divisor(name: str) -> float:
    """100 for a name such as `Rate (%)`, 10,000 for basis points, and 0 with no such unit."""
    found = UNIT.search(name)
    unit = (found[1] or found[2]).lower() if found else ""
    return 100.0 if unit in ("%", "percent", "cents") else 1e4 if unit.startswith("b") else 0.0


@cache
def spellings(names: str) -> list[tuple[str, bool]]:
    """A line of the vocabulary as keys, each with whether it may have any ending."""
    return [(key(name), name.endswith("*")) for name in names.split("|") if name]


def place_among(name: str, names: str) -> int | None:
    """Which of the spellings in a line of the vocabulary a column's key is, if any."""
    for place, (spelling, open_ended) in enumerate(spellings(names)):
        if name.startswith(spelling) if open_ended else name == spelling:
            return place
    return None


def is_spelling(name: str, names: str) -> bool:
    return place_among(key(name), names) is not None


def term(text: str, listed: Sequence[str] = ()) -> str:
    """Markit's code for a tier, a currency or a clause, unless the config lists the word itself."""
    word = "" if is_missing(text) else re.sub(r"(US?)?\$", "USD", text.upper().rstrip("."))
    codes = (code for code, words in vocabulary.TERMS.items() if is_spelling(word, words))
    return word if word in listed else next(codes, word)


def keywords(words: dict[str, str], **values: float) -> dict[str, float]:
    """The value of each spelling of each word."""
    return {
        spelling: values[word]
        for word, others in words.items()
        for spelling in filter(None, (word, *others.split("|")))
    }


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    counts = {unit: rf"(?P<{unit}>\d\d?)" for unit in COUNTS}
    return re.compile(pattern.format(tenor=TENOR, letter="(?P<letter>[a-k])", **counts))


@lru_cache(maxsize=1 << 16)
def bare_name(name: str) -> str:
    """A name as the patterns of the vocabulary see it."""
    return FILLER.sub("", UNIT.sub("", name).lower())


def months_in(name: str, pattern: str) -> float | None:
    """The term of a name that fits a pattern of the vocabulary. One that shows none is a day."""
    found = _compiled(pattern).fullmatch(bare_name(name))
    if not found:
        return None
    parts = found.groupdict()
    if parts.get("count"):
        return float(parts["count"]) * MONTHS_IN[parts["unit"][0]]
    months = sum(int(parts[unit]) * MONTHS_IN[unit[0]] for unit in COUNTS if parts.get(unit))
    months += ord(parts["letter"]) - ord("a") + 1 if parts.get("letter") else 0
    return months or MONTHS_IN["d"]


def days_in(months: Any) -> Any:
    """Whole days, as OptionMetrics counts them: 91, 182, 365, 547, 730. It takes arrays too."""
    return (months * 365 / 12 + 1e-9) // 1


def tenor_name(months: float) -> str:
    """The shortest way to write a term, such as 5Y or 2W."""
    counts = ((round(months / size, 9), unit) for unit, size in MONTHS_IN.items())
    count, unit = next((pair for pair in counts if pair[0] % 1 == 0), (months, "m"))
    return f"{count:.10g}{unit.upper()}"


def letters(index: int) -> str:
    """A column as a spreadsheet names it."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def index_of(column: str) -> int:
    """The inverse of `letters`."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(column[::-1])) - 1
