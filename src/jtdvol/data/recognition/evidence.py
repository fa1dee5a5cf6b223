"""What the first cells of a column show it to hold, whatever it is called."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median

from jtdvol.data import vocabulary
from jtdvol.data.cells import dates, numbers
from jtdvol.data.cells.labels import is_spelling, key
from jtdvol.data.readers import securities
from jtdvol.data.readers.options import SIDES, STYLES
from jtdvol.data.vendors import LAYOUTS

Cells = Sequence[str]
SAMPLE = 20

# A column takes one of these names if its cells show what it holds.
STAMPED, STOCK_PRICE = key("date by its cells"), key("stock price by its cells")
INSTRUMENT, UNNAMED_PRICE = key("instrument by its cells"), key("price beside instruments")
TICKER_LIKE = re.compile(r"[A-Z]{1,5}([./-][A-Z])?")
NUMBERS = ("strike", "bid", "ask", "price", "implied_vol", "underlying_price", "close", "spread")
HOLDS: dict[str, Callable[[str], object]] = {
    "type": lambda text: text.lower() in SIDES,
    "exercise": lambda text: text.lower() in STYLES,
    **dict.fromkeys(("date", "expiry"), lambda t: dates.readings(t) or dates.SERIAL.fullmatch(t)),
    **dict.fromkeys(NUMBERS, numbers.is_number),
}


def mostly(fits: Callable[[str], object], cells: Cells) -> bool:
    return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)


def holds(role: str, cells: Cells) -> bool:
    """Whether the cells could be a role's. An empty column could be any."""
    return role not in HOLDS or not cells or mostly(HOLDS[role], cells[:SAMPLE])


def meaning(name: str, cells: Cells) -> str:
    """The key by which a column is matched: its own, unless its cells say more."""
    if mostly(securities.is_contract, cells):
        return "contract"
    if mostly(securities.INSTRUMENT.fullmatch, cells):
        return INSTRUMENT
    if name == "underlying" and mostly(numbers.is_number, cells):
        return "underlyingprice"
    if name == "vol" and mostly(_is_fraction, cells):
        return "iv"
    if name == "symbol" and mostly(_is_private_symbol, cells):
        return "optionsymbol"
    if name in ("timestamp", "quotetime", "quotetimeinlong", "tsevent", "tsrecv"):
        return STAMPED if mostly(dates.readings, cells) else name
    return name


def meanings_beside_instruments(names: Cells, columns: Sequence[Cells]) -> list[str]:
    """The keys of a table of ICE's contracts, where a role that no name gives goes to the only
    column of unknown name that could have it."""
    keys, roles = list(names), LAYOUTS["ice"].roles
    forms: dict[str, Callable[[str], object]] = {
        "date": dates.readings,
        "price": lambda text: numbers.is_number(text) and not dates.readings(text),
        "issuer": re.compile(r"[^\W\d]{2}").search,
    }
    known = "|".join(names for layout in LAYOUTS.values() for names in layout.roles.values())
    for role, fits in forms.items():
        spare = [index for index, name in enumerate(keys) if not is_spelling(name, known)]
        fitting = [i for i in spare if mostly(fits, columns[i][:SAMPLE])]
        named = any(is_spelling(name, roles[role]) for name in keys)
        if len(fitting) == 1 and not (named or re.search(vocabulary.NOT_ICES, keys[fitting[0]])):
            keys[fitting[0]] = key(f"{role} beside instruments")
    return keys


def meaning_in_chain(name: str, column: Cells, strikes: Cells, asks: Cells) -> str:
    """The same for a column beside strikes. The three run row by row, and `asks` may be empty."""
    cells = list(filter(None, column))
    several = len(set(strikes)) > 2
    if name == "volatility" and _is_the_stocks(column, strikes):
        return "stockvolatility"
    if name in ("price", "last", "lastprice", "close"):
        pairs = [(p, a) for p, a in zip(values(column), values(asks), strict=False) if p > 0 < a]
        dear = 2 * sum(price > 3 * ask + 1 for price, ask in pairs) > len(pairs)
        if dear or (
            _is_the_stocks(column, strikes) and median(values(cells)) > 0.2 * min(values(strikes))
        ):
            return STOCK_PRICE
    # Snapshots share their times. Each contract's last trade has its own.
    own = several and 2 * len(set(cells)) > len(cells)
    if name == "tradedate" and own and mostly(dates.time_of_day, cells):
        return "lasttradedate"
    if name == STAMPED and own and len({frozenset(dates.readings(cell)) for cell in cells}) > 1:
        return "timestamp"
    return name


def _is_the_stocks(column: Cells, strikes: Cells) -> bool:
    """Whether a column stays the same over the strikes of each ticker and day."""
    spans = Counter(cell for cell, _ in set(zip(column, strikes, strict=True)))
    return mostly(lambda cell: spans[cell] > 2, list(filter(None, column))) and (
        len(spans) == 1 or 4 * sum(a != b for a, b in pairwise(column)) <= len(column)
    )


def values(cells: Cells) -> list[float]:
    """Near enough to judge a column by. What is no number counts as 0."""
    mark = "comma" if numbers.marks_shown(cells) == {"comma"} else "point"
    return [numbers.parse(cell, mark)[0] if numbers.is_number(cell) else 0.0 for cell in cells]


def side(strikes: Cells, prices: Cells) -> str | None:
    """call if the prices fall as the strike rises, and put if they rise."""
    rows = [pair for pair in zip(values(strikes), values(prices), strict=True) if all(pair)]
    moves = [(k2 - k1) * (p2 - p1) for (k1, p1), (k2, p2) in pairwise(rows)]
    up, down = sum(move > 0 for move in moves), sum(move < 0 for move in moves)
    return "put" if up > 3 * down + 1 else "call" if down > 3 * up + 1 else None


def holds_dates(name: str, cells: Cells, others: str) -> bool:
    """Whether a column has dates, and no name among the `others` says what they are."""
    is_date = (
        dates.readings if re.search("dat|day|dt|time|start|^ts?$", name) else dates.is_written_date
    )
    return sum(map(bool, map(is_date, cells))) > 0.9 * len(cells) and not re.search(others, name)


def holds_names(name: str, cells: Cells) -> bool:
    """Whether a column names companies in some way. A contract's name has a date in it."""
    worded = bool(cells) and not any(re.search(r"\d\d", cell) for cell in cells)
    named = re.search(vocabulary.NAME_LIKE, name) and not re.search(vocabulary.OTHER_CAPITALS, name)
    return worded and bool(named)


def holds_tickers(name: str, cells: Cells, ticker: str) -> bool:
    if not cells or re.search(vocabulary.OTHER_CAPITALS, name):
        return False
    texts = {cell.upper() for cell in cells}
    if holds_names(name, cells):
        return len(texts) > 1 or all(map(TICKER_LIKE.fullmatch, texts))
    words = re.compile(vocabulary.NOT_TICKERS)
    capitals = all(TICKER_LIKE.fullmatch(cell) and not words.fullmatch(cell) for cell in cells)
    return (capitals and max(map(len, cells)) > 1) or (ticker in texts and len(ticker) > 1)


def _is_fraction(text: str) -> bool:
    return bool(re.fullmatch(r"\d?[.,]\d*[1-9]\d*", text)) and not numbers.EITHER.fullmatch(text)


def _is_private_symbol(text: str) -> bool:
    """A broker's own name for an option is not a ticker."""
    return bool(re.search(r"[A-Za-z].*\d{3}", text)) and not securities.is_bloomberg(text)
