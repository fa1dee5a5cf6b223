"""What a Bloomberg security name stands for."""

import re
from dataclasses import dataclass

from jtdvol.data.cells import dates

SECTOR = r"(?:EQUITY|CORP|CURNCY|INDEX|GOVT|COMDTY)"
SECURITY = re.compile(rf"(\S.*) ({SECTOR})")
# The composite, then the exchanges.
US = r"(?:US|U[ABCDFMNPQRTUVWX])"
OPTION = re.compile(r"(\S+)(?: ([A-Z]{2}))? (\d\d?/\d\d?/(?:\d{4}|\d\d)) ([CP]) ?(\d*\.?\d+)")
CDS = re.compile(r"(\S+) CDS ([A-Z]{3}) (SR|SUB) (\d+[MY])( D14| D03)?(?: \S+)?")
SHORT_CDS = re.compile(r"(C[A-Z0-9]+)([12])([UE])(\d\d?)")
TIERS = {"SR": "SNRFOR", "SUB": "SUBLT2", "1": "SNRFOR", "2": "SUBLT2"}
CURRENCIES = {"U": "USD", "E": "EUR"}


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
    adjusted: bool
    """A digit after the root marks a contract that a corporate action has changed."""


@dataclass(frozen=True)
class Cds:
    name: str
    tenor_months: float
    tier: str = ""
    currency: str = ""


@dataclass(frozen=True)
class Rate:
    days: int
    quoted_as: str
    """libor, swap or treasury."""


Security = Stock | Option | Cds | Rate


def is_security(text: str) -> bool:
    return bool(SECURITY.fullmatch(text.upper()))


def months(tenor: str) -> float:
    return float(tenor[:-1]) * (12 if tenor[-1] == "Y" else 1)


def days_in(count: float) -> int:
    """Days in `count` months, as OptionMetrics counts them: 91, 182, 365, 547, 730."""
    return int(count * 365 // 12)


def parse(text: str, contracts: dict[str, str]) -> Security | None:
    """None for a security that the study has no use for. `contracts` names opaque CDS tickers."""
    text = text.upper()
    found = SECURITY.fullmatch(text)
    body, sector = found.groups() if found else (text, "")
    if contract := contracts.get(text) or contracts.get(body.split(" ")[0]):
        name, tenor = contract.rsplit(" ", 1)
        return Cds(name, months(tenor))
    if sector in ("EQUITY", "") and (found := OPTION.fullmatch(body)):
        root, exchange, expiry, side, strike = found.groups()
        # Bloomberg writes the month first in a name, whatever the locale.
        if (last := dates.parse(expiry, "mdy")) is not None:
            stem = re.sub(r"(?<=[A-Z])[1-9]$", "", root)
            return Option(_listed(stem, exchange), last, side == "C", float(strike), stem != root)
    if sector == "EQUITY" and (found := re.fullmatch(r"(\S+)(?: ([A-Z]{2}))?", body)):
        return Stock(_listed(found[1], found[2]), found[2] in (None, "US"))
    if found := CDS.fullmatch(body):
        return Cds(found[1], months(found[4]), TIERS[found[3]], found[2])
    if sector in ("CURNCY", "CORP") and (found := SHORT_CDS.fullmatch(body.split(" ")[0])):
        return Cds(found[1], 12.0 * int(found[4]), TIERS[found[2]], CURRENCIES[found[3]])
    return _rate(body.split(" ")[0]) if sector in ("INDEX", "CURNCY", "GOVT") else None


def _listed(root: str, exchange: str | None) -> str:
    """A foreign listing keeps its exchange: DG FP is Vinci, and DG is Dollar General."""
    return root if exchange is None or re.fullmatch(US, exchange) else f"{root} {exchange}"


def _rate(code: str) -> Rate | None:
    if code == "US00O/N":
        return Rate(1, "libor")
    if found := re.fullmatch(r"US00(\d\d)([WM])", code):
        return Rate(7 * int(found[1]) if found[2] == "W" else days_in(int(found[1])), "libor")
    if found := re.fullmatch(r"USSW(?:AP)?(\d\d?)", code):
        return Rate(365 * int(found[1]), "swap")
    if found := re.fullmatch(r"(?:USGG|H15T)(\d\d?[MY])R?", code):
        return Rate(days_in(months(found[1])), "treasury")
    return None
