"""The columns that could contradict a constant, and must therefore be checked against it."""

import re

from jtdvol.data import vocabulary
from jtdvol.data.readers.map import Guard
from jtdvol.data.recognition import evidence
from jtdvol.data.recognition.header import Header

# The roles that name a firm, and serve if nothing gives its ticker.
NUMBERS = ("secid", "permno", "redcode")
# A month may be the expiry's, a time to expiry falls from day to day, and each tenor has its ISIN.
VARIES_WITH = {"date": ("expiry", "contract", "tenor"), "expiry": ("date",), "ticker": ("tenor",)}


def spare(header: Header) -> list[int]:
    """The columns that have no role, and of which the config says nothing."""
    map_ = header.reading.map
    # A time of day may have a date with it.
    taken = map_.used - {part.positions.get("time") for part in map_.parts}
    return sorted(set(range(len(header.labels))) - taken - header.dismissed)


def suspects(header: Header, role: str, constant: str = "") -> list[int]:
    """The spare columns that may hold the role."""

    def fits(name: str, cells: list[str]) -> bool:
        if role == "ticker":
            return evidence.holds_tickers(name, cells, constant)
        others = vocabulary.NOT_DATE if role == "date" else vocabulary.NOT_EXPIRY
        return evidence.holds_dates(name, cells, others)

    return [index for index in spare(header) if fits(header.keys[index], header.cells(index))]


def guard(header: Header, role: str, constant: str) -> None:
    map_ = header.reading.map
    for index in suspects(header, role, constant):
        # With both a constant date and a constant expiry, a column of dates may hold either.
        if not (index in map_.guards and map_.guards[index].allows(header.cells(index)[0])):
            map_.guards[index] = Guard(role, constant)
    at = map_.parts[0].positions
    numbers = [at[name] for name in NUMBERS if name in at and role == "ticker"]
    within = next((at[other] for other in VARIES_WITH[role] if other in at), -1)
    for index in spare(header) + numbers:
        name, cells = header.keys[index], header.cells(index)
        if not cells or index in map_.guards:
            continue
        if index in numbers or _tells_apart(header, index, role):
            varies = role != "ticker" or name == "isin"
            map_.guards[index] = Guard(role, cells[0].upper(), "steady", within if varies else -1)
        elif role == "ticker" and evidence.holds_names(name, cells):
            map_.guards[index] = Guard(role, cells[0].upper())
        elif weaker := _weaker_guard(name, cells, role, constant):
            map_.guards[index] = weaker


def _tells_apart(header: Header, index: int, role: str) -> bool:
    """Whether a second value in the column would mean a second firm, date or expiry."""
    name, options = header.keys[index], header.reading.layout.kind == "options"
    # Each option has its own ISIN, and before 2010 those on one stock had several roots.
    own = options and role == "ticker" and name in ("root", "isin", "tenor")
    return bool(re.fullmatch(vocabulary.TELLS_APART[role], name)) and not own


def _weaker_guard(name: str, cells: list[str], role: str, constant: str) -> Guard | None:
    """Codes and descriptions start with their ticker, and no last trade is later than its quote."""
    if role == "date" and re.search(vocabulary.LAST_TRADE, name) and "trading" not in name:
        return Guard(role, constant, "by")
    ticker = constant.split(" ")[0]
    starts = re.compile(re.escape(ticker) + (r"\b." if len(ticker) < 3 else ""))
    coded = any(starts.match(cell) and cell not in ("TRUE", "FALSE") for cell in cells)
    return Guard(role, ticker, "of") if role == "ticker" and coded else None
