"""What the user asks for: firms, a period, and any identifiers that they have chosen."""

import csv
import datetime as dt
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from jtdvol.errors import InputError

FIRST_DAY, LAST_DAY = dt.date(1990, 1, 1), dt.date(2099, 12, 31)


@dataclass(frozen=True)
class Firm:
    """A stock ticker, with the vendors' identifiers where the user has chosen them."""

    ticker: str
    secid: int | None = None
    redcode: str | None = None


@dataclass(frozen=True)
class Request:
    firms: Mapping[str, Firm]
    """By ticker."""
    start: dt.date
    end: dt.date
    """The last date, which is included."""
    cds: bool = True
    """False leaves out Markit, for CDS curves that come from elsewhere."""
    skip_unlinked: bool = False
    """Go on without the firms whose link is in doubt."""

    def __post_init__(self) -> None:
        if self.start > self.end:
            raise InputError(f"the period starts on {self.start}, after it ends on {self.end}")
        for date in (self.start, self.end):
            if not FIRST_DAY <= date <= LAST_DAY:
                raise InputError(f"{date} is not between {FIRST_DAY} and {LAST_DAY}")

    def choosing(self, secids: Iterable[str], redcodes: Iterable[str]) -> Self:
        """With the choices of --secid and --redcode, each written as TICKER=VALUE."""
        firms = dict(self.firms)
        for kind, choices in (("secid", secids), ("redcode", redcodes)):
            given: dict[str, Firm] = {}
            for choice in choices:
                ticker, _, value = choice.rpartition("=")
                place = f"--{kind} {choice!r}"
                if ticker.upper() not in firms or not value:
                    raise InputError(f"{place}: write TICKER=VALUE, for a ticker that you ask for")
                _add(given, parse_firm(place, ticker, **{kind: value}), place)
            for ticker, one in given.items():
                firms[ticker] = replace(firms[ticker], **{kind: getattr(one, kind)})
        return replace(self, firms=firms)


PRESETS = {
    # Carr and Madan's sample. The GM of those years is the company that failed in 2009.
    "paper": Request(
        {"GM": Firm("GM", 105175), "F": Firm("F", 104939)},
        dt.date(2004, 10, 1),
        dt.date(2007, 9, 30),
    )
}
# The paper fits whole CDS curves, so its replication assumes no shape.
PRESET_SETTINGS = {"paper": "cds={short_curves: skip}"}


def parse_firm(place: str, ticker: str, secid: str = "", redcode: str = "") -> Firm:
    """From the user's text. `place` says where that stands, for errors."""
    if not (ticker.isprintable() and re.fullmatch(r"[^\s,]+", ticker)):
        raise InputError(f"{place}: {ticker!r} is not one ticker")
    # WRDS keeps secids as doubles, so a saved list may have 105175.0.
    if secid and not re.fullmatch(r"[1-9][0-9]{0,8}(\.0*)?", secid):
        raise InputError(f"{place}: {secid!r} is not a secid, such as 104939")
    if redcode and not re.fullmatch(r"[0-9A-Za-z]{6}", redcode):
        raise InputError(f"{place}: {redcode!r} is not a RED code of six letters and digits")
    return Firm(ticker.upper(), int(float(secid)) if secid else None, redcode.upper() or None)


def listed_firms(tickers: Iterable[str]) -> dict[str, Firm]:
    """From the words of --tickers, which commas may also separate."""
    names = [name for word in tickers for name in word.split(",") if name] or [""]
    return {firm.ticker: firm for firm in (parse_firm("--tickers", name) for name in names)}


def read_firms(path: Path) -> dict[str, Firm]:
    """A file with a ticker on each line, or a table whose header has `ticker`.

    The table may add `secid` and `redcode`. Its other columns are ignored.
    """
    content = path.read_bytes()
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: is a workbook or an archive; save the tickers as CSV")
    lines = [
        (number, line)
        for number, line in enumerate(content.decode(encoding, errors="replace").splitlines(), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    separator = max(",;\t", key=lines[0][1].count) if lines else ","
    rows = [
        (number, [cell.strip() for cell in next(csv.reader([line], delimiter=separator))])
        for number, line in lines
    ]
    has_header = bool(rows) and "ticker" in map(str.lower, rows[0][1])
    columns = [name.lower() for name in rows.pop(0)[1]] if has_header else ["ticker"]
    firms: dict[str, Firm] = {}
    for number, cells in rows:
        place = f"{path}, line {number}"
        if any(cells[len(columns) :]):
            raise InputError(
                f"{place}: has too many cells. Put one ticker on a line, or begin the file with "
                "a header such as ticker,secid,redcode"
            )
        row = dict(zip(columns, cells, strict=False))
        texts = [row.get(name, "") for name in ("ticker", "secid", "redcode")]
        if "\ufffd" in texts[0]:
            raise InputError(f"{place}: the ticker is not UTF-8 text")
        _add(firms, parse_firm(place, *texts), place)
    if not firms:
        raise InputError(f"{path}: holds no ticker")
    return firms


def _add(firms: dict[str, Firm], firm: Firm, place: str) -> None:
    if firms.setdefault(firm.ticker, firm) != firm:
        raise InputError(f"{place}: {firm.ticker} is given twice, with different identifiers")
