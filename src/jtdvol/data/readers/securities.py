"""What a security or a field at Bloomberg or Datastream, or an option's symbol, stands for."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from jtdvol.data import vocabulary
from jtdvol.data.cells import dates
from jtdvol.data.cells.labels import days_in, key, months_in

SECTOR = r"(?:EQUITY|CORP|CURNCY|INDEX|GOVT|COMDTY)"
SECURITY = re.compile(rf"(\S.*) ({SECTOR})")
# One heading with a field too: F US Equity PX_LAST, ('F US Equity', 'PX_LAST'), or Datastream's.
BOTH = re.compile(
    rf"(?:(.+ \d+[MY] [$E])(?: DEAD - \S+)? - |\(?'?(.+ {SECTOR})[-',_|:.( ]+)(\w[^')]*)'?\)?",
    re.IGNORECASE,
)
# The composite, then the exchanges.
US = r"(?:US|U[ABCDFMNPQRTUVWX])"
OPTION = re.compile(r"(\S+)(?: ([A-Z]{2}))? (\d\d?/\d\d?/(?:\d{4}|\d\d)) ([CP]) ?(\d*\.?\d+)")
CDS = re.compile(r"(\S.*?) CDS ([A-Z]{3}) (SR|SUB) (\d+[MY])( D14| D03)?(?: (\S+))?")
DATASTREAM = re.compile(r"(\S.*) (SNR|SUB|SEC) ([CMX][MR](?:14)?) (\d+[MY]) (\$|E)")
# The OCC's symbol has the root, the expiry, the side and the strike in thousandths.
OCC = re.compile(r"(?:O:|[.-])?([A-Z][A-Z.]{0,5}\d?) ?(\d\d)(\d\d)(\d\d)([CP])(\d{8})")
# Brokers write the strike in dollars: .XYZ190621C52.5, or XYZ_062119C52.5 with the year last.
DOTTED = re.compile(r"[.-]([A-Z]{1,6}\d?)(\d\d)(\d\d)(\d\d)([CP])(\d{1,5}(?:\.\d+)?)")
UNDERSCORED = re.compile(r"([A-Z]{1,6}\d?)_(\d\d)(\d\d)(\d\d)([CP])(\d{1,5}(?:\.\d+)?)")
# Cboe's older one has a letter for the month and side, and ends in any single exchange.
CBOE = re.compile(r"(?:.*\()?([A-Z]{1,6}\d?)(\d\d)(\d\d)([A-X])(\d+(?:\.\d+)?)(-\w)?\)")
# A digit after the root marks a contract that a corporate action has changed.
ADJUSTED_ROOT = r"[A-Z.]+[1-9]"
NON_STANDARD, ONE_EXCHANGE = "non-standard contract", "the quote of a single exchange"
# ICE's name for a CDS, with the coupon in basis points. Only the firm's code may hold a dot.
INSTRUMENT = re.compile(
    r"^(?P<code>.+)\.(?P<tier>\w+)\.(?P<currency>[A-Z]{3})\.(?P<docclause>\w+)"
    r"\.(?P<coupon>\d{1,4})\.(?P<maturity>\d{4}-\d\d-\d\d)",
    re.IGNORECASE,
)
SHORT_CDS = re.compile(r"(C[A-Z0-9]+)([12])([UE])(\d\d?)")
TIERS = {"SR": "SNRFOR", "SUB": "SUBLT2", "1": "SNRFOR", "2": "SUBLT2"}
TIERS |= {"SNR": "SNRFOR", "SEC": "SECDOM"}
CURRENCIES = {"U": "USD", "$": "USD", "E": "EUR"}
FIELDS = {key(n): role for role, names in vocabulary.FIELDS.items() for n in names.split("|")}
GRID = re.compile(r"(\d+)(DAY|MTH)[_ ]IMPVOL[_ ](\d+(?:\.\d+)?)%MNY[_ ]DF")
SOURCES = len(vocabulary.PRICING_SOURCES) + 1


@dataclass(frozen=True)
class Stock:
    name: str
    composite: bool


@dataclass(frozen=True)
class Option:
    name: str
    expiry: int
    call: bool
    strike: float
    aside: str
    """Why its quotes are not used, if they are not."""


@dataclass(frozen=True)
class Cds:
    name: str
    tenor_months: float
    tier: str = ""
    currency: str = ""
    instrument: int = 0
    """Of two contracts with one tenor, the lower is used."""
    clause: str = ""
    coded: bool = False
    """The name is the vendor's own for the firm, and may be another firm's ticker."""


@dataclass(frozen=True)
class Rate:
    days: float
    instrument: int
    """By its place among the vocabulary's series, and then by its pricing source."""


Security = Stock | Option | Cds | Rate


def is_security(text: str) -> bool:
    """Whether `text` ends in one of Bloomberg's sectors, and is no company that ends in Corp."""
    found = SECURITY.fullmatch(text.upper())
    return bool(found and (found[2] != "CORP" or re.search(r" CDS |\w\d| \d", found[1])))


def is_bloomberg(text: str) -> bool:
    return is_security(text) or bool(OPTION.fullmatch(text.upper()))


def split(text: str) -> tuple[str, str]:
    """A heading as its security and its field, which is blank if the heading has none."""
    found = None if is_security(text) else BOTH.fullmatch(text)
    return (found[1] or found[2], found[3]) if found else (text, "")


def _option(root: str, exchange: str | None, expiry: int, call: bool, strike: float) -> Option:
    adjusted = re.fullmatch(ADJUSTED_ROOT, root)
    name = _listed(root[:-1] if adjusted else root, exchange)
    return Option(name, expiry, call, strike, NON_STANDARD if adjusted else "")


@lru_cache(maxsize=1 << 16)
def contract(symbol: str) -> Option | None:
    """The option of an exchange's symbol, such as XYZ190621C00052500."""
    if found := OCC.fullmatch(symbol.upper()):
        root, year, month, day, side, thousandths = found.groups()
        call, strike, exchange = side == "C", int(thousandths) / 1000, None
    elif found := DOTTED.fullmatch(symbol.upper()) or UNDERSCORED.fullmatch(symbol.upper()):
        root, *date, side, dollars = found.groups()
        year, month, day = date if found.re is DOTTED else (date[2], *date[:2])
        call, strike, exchange = side == "C", float(dollars), None
    elif found := CBOE.fullmatch(symbol.upper()):
        root, year, day, letter, dollars, exchange = found.groups()
        put, index = divmod(ord(letter) - ord("A"), 12)
        month, call, strike = str(index + 1), not put, float(dollars)
    else:
        return None
    if (expiry := dates.parse(f"{year}-{month}-{day}", "ymd")) is None:
        return None
    option = _option(root, None, expiry, call, strike)
    return replace(option, aside=ONE_EXCHANGE) if exchange else option


def is_contract(text: str) -> bool:
    return len(text) > 9 and contract(text) is not None


def instrument_term(term: str, text: str) -> str:
    """One of the groups of `INSTRUMENT`, or nothing if `text` is no such name."""
    return found[term].upper() if (found := INSTRUMENT.fullmatch(text)) else ""


def months(tenor: str) -> float:
    return float(tenor[:-1]) * (12 if tenor[-1] == "Y" else 1)


def grid_point(field: str) -> tuple[float, float] | None:
    """The days and the moneyness of a field such as 3MTH_IMPVOL_97.5%MNY_DF."""
    if not (found := GRID.fullmatch(field.upper())):
        return None
    count = int(found[1])
    return count if found[2] == "DAY" else days_in(count), float(found[3]) / 100


@cache
def field_role(field: str) -> str:
    return "grid" if grid_point(field) else FIELDS.get(key(field), "")


def parse(text: str, contracts: dict[str, str]) -> Security | None:
    """None for a security that the study has no use for. `contracts` names opaque CDS tickers."""
    text = text.upper()
    found = SECURITY.fullmatch(text)
    body, sector = found.groups() if found else (text, "")
    code, _, source = body.partition(" ")
    if named := contracts.get(text) or contracts.get(code):
        name, tenor = named.rsplit(" ", 1)
        return Cds(name, months(tenor), instrument=_instrument("code", source))
    if sector in ("EQUITY", "") and (found := OPTION.fullmatch(body)):
        root, exchange, expiry, side, strike = found.groups()
        # Bloomberg writes the month first in a name, whatever the locale.
        if (last := dates.parse(expiry, "mdy")) is not None:
            return _option(root, exchange, last, side == "C", float(strike))
    if sector == "EQUITY" and (found := re.fullmatch(r"(\S+)(?: ([A-Z]{2}))?", body)):
        return Stock(_listed(found[1], found[2]), found[2] in (None, "US"))
    if found := CDS.fullmatch(body):
        instrument = _instrument((found[5] or "").strip(), found[6] or "")
        return Cds(found[1], months(found[4]), TIERS[found[3]], found[2], instrument)
    if sector in ("CURNCY", "CORP", "INDEX") and (found := SHORT_CDS.fullmatch(code)):
        tier, currency = TIERS[found[2]], CURRENCIES[found[3]]
        instrument = _instrument("code", source)
        return Cds(found[1], 12.0 * int(found[4]), tier, currency, instrument, coded=True)
    if found := DATASTREAM.fullmatch(text):
        tier, currency = TIERS[found[2]], CURRENCIES[found[5]]
        return Cds(found[1], months(found[4]), tier, currency, clause=found[3], coded=True)
    return _rate(code, source) if sector in ("INDEX", "CURNCY", "GOVT") else None


def _source(name: str) -> int:
    known = vocabulary.PRICING_SOURCES
    return known.index(name) if name in known else len(known)


def _instrument(terms: str, source: str) -> int:
    """The 2014 definitions come first, and then the better pricing source."""
    return ("D14", "", "code", "D03").index(terms) * SOURCES + _source(source)


def _listed(root: str, exchange: str | None) -> str:
    """A foreign listing keeps its exchange: DG FP is Vinci, and DG is Dollar General."""
    return root if exchange is None or re.fullmatch(US, exchange) else f"{root} {exchange}"


def _rate(code: str, source: str) -> Rate | None:
    for series, (_, pattern) in enumerate(vocabulary.RATE_SERIES.values()):
        if (term := months_in(code, pattern)) is not None:
            return Rate(days_in(term), series * SOURCES + _source(source))
    return None
