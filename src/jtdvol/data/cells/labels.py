"""Column names, as they are compared with the vocabulary."""

import re
from functools import cache, lru_cache

UNITS = "%|percent|bps?|basis points|years?|yrs|months?"
UNIT = re.compile(rf" ?[(\[](?:in )?({UNITS})[)\]]$| ?(%)$", re.IGNORECASE)
TENOR = r"(?P<count>\d+(?:\.\d+)?)(?P<unit>m(?:o|os|th|onths?)?|y(?:rs?|ears?)?)"
# Punctuation counts only between digits: 1.5 Month is not 15 months.
FILLER = re.compile(r"(?<!\d)[-_ .:()\[\]]+|[-_ .:()\[\]]+(?!\d)")
MONTHS_IN = {"weeks": 7 * 12 / 365, "months": 1.0, "years": 12.0}


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A column name without its case, punctuation and stated unit."""
    return re.sub(r"[\W_]", "", UNIT.sub("", name).casefold())


def stated_divisor(name: str) -> float:
    """100 for a name such as `Rate (%)`, 10,000 for basis points, and 0 with no such unit."""
    found = UNIT.search(name)
    unit = (found[1] or found[2]).lower() if found else ""
    return 100.0 if unit in ("%", "percent") else 1e4 if unit.startswith("b") else 0.0


@cache
def spellings(names: str) -> list[re.Pattern[str]]:
    """A line of the vocabulary, as a pattern of keys for each spelling."""
    return [re.compile(key(n) + ".*" * n.endswith("*")) for n in names.split("|") if n]


def is_spelling(name: str, names: str) -> bool:
    return any(spelling.fullmatch(key(name)) for spelling in spellings(names))


def keywords(words: dict[str, str], **values: float) -> dict[str, float]:
    """The value of each spelling of each word."""
    return {
        spelling: values[word]
        for word, others in words.items()
        for spelling in (word, *others.split("|"))
    }


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    counts = {unit: rf"(?P<{unit}>\d\d?)" for unit in MONTHS_IN}
    return re.compile(pattern.format(tenor=TENOR, **counts))


def months_in(name: str, pattern: str) -> float | None:
    """The term of a name that fits a pattern of the vocabulary. One that shows none is a day."""
    found = _compiled(pattern).fullmatch(FILLER.sub("", UNIT.sub("", name).lower()))
    if not found:
        return None
    parts = found.groupdict()
    if parts.get("count"):
        return float(parts["count"]) * (12 if parts["unit"].startswith("y") else 1)
    terms = (int(parts[unit]) * size for unit, size in MONTHS_IN.items() if parts.get(unit))
    return next(terms, 12 / 365)
