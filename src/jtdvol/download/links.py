"""The rules that link a ticker to OptionMetrics' secid and Markit's RED code, or find doubt."""

import datetime as dt
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from jtdvol.download.company_names import Name, parse_name
from jtdvol.download.plan import DAY, Span
from jtdvol.download.record import Match
from jtdvol.download.request import Firm

CANDIDATES_SHOWN = 12
CHOICE = "choice"
# What can speak for an entity. An earlier or later CUSIP or name may be that of a firm that this
# one merged with, so it counts for less.
CUSIP, OTHER_CUSIP, TICKER = "CUSIP", "the CUSIP of another time", "ticker"
NAME, LIKE_NAME, OTHER_NAME = "name", "a like name", "the name of another time"
RELATED, CONTRARY = "a related name or ticker", "but RED gives it another CUSIP"


class Doubt(Exception):
    """No candidate is sure. The message lists them, and says how to choose."""

    def __init__(self, firm: Firm, kind: str, cause: str, candidates: Sequence[Match]) -> None:
        lines = [f"{firm.ticker}: {cause}."]
        for match in candidates[:CANDIDATES_SHOWN]:
            lines.append(
                f"  --{kind} {shlex.quote(f'{firm.ticker}={match.id}')}  {describe(match)}"
            )
        if (more := len(candidates) - CANDIDATES_SHOWN) > 0:
            lines.append(f"  and {more} more")
        super().__init__("\n".join(lines))


def describe(match: Match) -> str:
    dates = f", {match.first} to {match.last or 'date'}" if match.first else ""
    return f"{match.name}{dates} ({match.by})"


class Listing(NamedTuple):
    """What a security was called for a time. `last` is None if it still is."""

    first: dt.date
    last: dt.date | None
    ticker: str
    cusip: str
    issuer: str

    def overlaps(self, period: Span) -> bool:
        return self.first <= period[1] and (self.last is None or self.last >= period[0])


@dataclass
class Entity:
    """A RED code that has CDS quotes in the period."""

    redcode: str
    first: dt.date
    last: dt.date
    tickers: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    cusips: set[str] = field(default_factory=set)
    bare_tickers: set[str] = field(default_factory=set)
    """Those of its tickers that also stand on rows with no RED code, and are no other entity's."""


def histories(rows: Iterable[Sequence[Any]]) -> dict[int, list[Listing]]:
    """From the rows of `tables.names_sql`, which give no end dates."""
    found = {}
    for secid, group in groupby(rows, key=lambda row: int(row[0])):
        own = sorted((_listing(*row[1:]) for row in group), key=lambda listing: listing.first)
        ended = [
            one._replace(last=max(one.first, later.first - DAY)) for one, later in pairwise(own)
        ]
        found[secid] = [*ended, own[-1]]
    return found


def _listing(since: dt.date | None, *texts: str | None) -> Listing:
    ticker, cusip, issuer = ((text or "").strip() for text in texts)
    # Six characters of a CUSIP name the issuer.
    return Listing(since or dt.date.min, None, ticker.upper(), cusip[:6].upper(), issuer)


def entities(quoted: Iterable[Sequence[Any]], cusips: Iterable[Sequence[Any]]) -> list[Entity]:
    """From the rows of `tables.quoted_sql` and `tables.cusips_sql`."""
    found: dict[str, Entity] = {}
    owners: dict[str, set[str | None]] = defaultdict(set)
    for redcode, ticker, name, first, last in quoted:
        owners[ticker].add(redcode)
        if redcode:
            entity = found.setdefault(redcode, Entity(redcode, first, last))
            entity.first, entity.last = min(entity.first, first), max(entity.last, last)
            entity.tickers |= {ticker} - {None}
            entity.names |= {name} - {None}
    for redcode, cusip in cusips:
        if redcode in found and cusip and cusip.strip():
            found[redcode].cusips.add(cusip.strip()[:6].upper())
    for entity in found.values():
        entity.bare_tickers = {t for t in entity.tickers if owners[t] == {entity.redcode, None}}
    return [found[redcode] for redcode in sorted(found)]


def link_secid(firm: Firm, period: Span, securities: Mapping[int, list[Listing]]) -> Match:
    """The one security that had the ticker in the period. Raises `Doubt` otherwise."""
    candidates, current = {}, []
    for secid, history in securities.items():
        own = [listing for listing in history if listing.ticker == firm.ticker]
        then = [listing for listing in own if listing.overlaps(period)]
        if secid == firm.secid:
            then = then or [listing for listing in history if listing.overlaps(period)] or history
        if shown := then or own:
            candidates[secid] = Match(
                id=str(secid),
                name=" / ".join(dict.fromkeys(listing.issuer for listing in shown)),
                first=shown[0].first,
                last=shown[-1].last,
                period=period,
                by=CHOICE if secid == firm.secid else "ticker and date" if then else TICKER,
                chosen=secid == firm.secid,
            )
            current += [secid] * bool(then)
    if firm.secid in candidates:
        return candidates[firm.secid]
    if firm.secid:
        cause = f"OptionMetrics has no secid {firm.secid}"
    elif len(current) == 1:
        return candidates[current[0]]
    elif current:
        cause = f"{len(current)} securities had this ticker from {period[0]} to {period[1]}"
    elif candidates:
        cause = f"no security had this ticker from {period[0]} to {period[1]}, but at other times"
    else:
        cause = "OptionMetrics never had this ticker; correct it, or give its --secid"
    raise Doubt(firm, "secid", cause, list(candidates.values()))


def link_redcode(
    firm: Firm, period: Span, history: Sequence[Listing], quoted: Iterable[Entity]
) -> tuple[Match, Entity]:
    """The one quoted entity that is surely the security's issuer. Raises `Doubt` otherwise."""
    near = _not_far(firm, history, quoted)
    weighed = [(one, signs) for one in near if (signs := _evidence(firm, period, history, one))]
    # Markit's tickers are its own, so one that happens to be the stock's yields to a CUSIP.
    claims = {CUSIP, OTHER_CUSIP, NAME, LIKE_NAME, OTHER_NAME}
    claims |= set() if any(CUSIP in signs for _, signs in weighed) else {TICKER}
    rivals = [pair for pair in weighed if claims & set(pair[1])]
    if firm.redcode:
        rivals = [pair for pair in weighed if pair[0].redcode == firm.redcode]
    if len(rivals) == 1 and _is_sure(set(rivals[0][1])):
        return _match(*rivals[0], period), rivals[0][0]
    dates = f"from {period[0]} to {period[1]}"
    if firm.redcode:
        cause = f"Markit has no quote for the RED code {firm.redcode} {dates}"
    elif weighed:
        issuers = " / ".join(dict.fromkeys(one.issuer for one in history if one.overlaps(period)))
        cause = f"of the entities that Markit quotes {dates}, no single one is surely {issuers}"
    else:
        cause = (
            f"no entity that Markit quotes {dates} has its CUSIP, ticker or name; give its "
            "--redcode if you know one"
        )
    listed = rivals + [pair for pair in weighed if pair not in rivals]
    raise Doubt(firm, "redcode", cause, [_match(*pair, period) for pair in listed])


def _not_far(firm: Firm, history: Sequence[Listing], quoted: Iterable[Entity]) -> list[Entity]:
    """A quick first pass, since a large study holds hundreds of firms against thousands."""
    cusips = {listing.cusip for listing in history}
    initials = {parse_name(listing.issuer).initial for listing in history}
    return [
        entity
        for entity in quoted
        if entity.redcode == firm.redcode
        or entity.cusips & cusips
        or any(ticker.upper().startswith(firm.ticker) for ticker in entity.tickers)
        or any(parse_name(name).initial in initials for name in entity.names)
    ]


def _evidence(firm: Firm, period: Span, history: Sequence[Listing], entity: Entity) -> list[str]:
    if entity.redcode == firm.redcode:
        return [CHOICE]
    then = [listing for listing in history if listing.overlaps(period)]
    theirs = [name for name in map(parse_name, entity.names) if name.words]

    def pairs(listings: Iterable[Listing]) -> list[tuple[Name, Name]]:
        issuers = {listing.issuer for listing in listings}
        return [(parse_name(issuer), name) for issuer in issuers for name in theirs]

    cusips = {
        CUSIP: any(listing.cusip in entity.cusips for listing in then),
        OTHER_CUSIP: any(listing.cusip in entity.cusips for listing in history),
    }
    current, ever = pairs(then), pairs(history)
    tickers = {ticker.upper() for ticker in entity.tickers}
    names = {
        NAME: any(ours == name for ours, name in current),
        LIKE_NAME: any(ours.is_like(name) for ours, name in current),
        OTHER_NAME: any(ours.is_like(name) for ours, name in ever),
        RELATED: any(ours.begins_like(name) for ours, name in ever)
        or any(ticker.startswith(f"{firm.ticker}-") for ticker in tickers),
    }
    # The best sign of each kind.
    signs = [
        next((sign for sign, holds in kind.items() if holds), "")
        for kind in (cusips, {TICKER: firm.ticker in tickers}, names)
    ]
    contrary = any(signs) and bool(entity.cusips) and not cusips[OTHER_CUSIP]
    return [sign for sign in signs if sign] + [CONTRARY] * contrary


def _is_sure(signs: set[str]) -> bool:
    if signs & {CHOICE, CUSIP} or (NAME in signs and CONTRARY not in signs):
        return True
    return bool(signs & {NAME, LIKE_NAME} and signs & {TICKER, OTHER_CUSIP})


def _match(entity: Entity, signs: Sequence[str], period: Span) -> Match:
    name = f"{' / '.join(sorted(entity.names))} [{', '.join(sorted(entity.tickers))}]"
    return Match(
        id=entity.redcode,
        name=name,
        first=entity.first,
        last=entity.last,
        period=period,
        by=", ".join(signs),
        chosen=CHOICE in signs,
    )
