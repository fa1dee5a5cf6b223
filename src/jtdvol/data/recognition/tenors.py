"""What a table by tenor holds. Names such as 1Y and 5Y may head CDS spreads or any kind of rate."""

import re
from statistics import median

from jtdvol.data import vocabulary
from jtdvol.data.cells.labels import months_in, stated_divisor
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.overrides import Choice, Unreadable
from jtdvol.data.recognition import evidence
from jtdvol.data.recognition.header import Header
from jtdvol.data.recognition.matching import Match, matches
from jtdvol.data.vendors import LAYOUTS

# No dollar yield has passed this in percent, and few whole CDS curves lie below it in bp.
HIGHEST_YIELD = 20
# Volatilities and returns are tabled by term too, but not this far out.
LONG_TENOR_MONTHS = 36
SPREADS = ("spread", "convspread", "upfront")


def settled(match: Match) -> Match:
    """`match`, or the kind of rates that the sheet shows. Raises if nothing tells."""
    header, name = match.header, match.name
    override, text = header.reading.override, "\n".join([header.above, *header.names]).lower()
    if override.layout:
        return match
    if match.layout.kind == "cds" and "bid" in match.roles and match.roles.isdisjoint(SPREADS):
        if match.lacking or re.search(
            "cds|spread|bps?\\b", f"{text} {header.reading.sheet.name.lower()}"
        ):
            return match
        cause = "has tenors, bids and asks, but does not say of what. Skip it, unless they are CDS"
        raise header.reading.fail(cause, header.place, layout=Choice({name: "CDS spreads"}))
    doubtful = match.lacking or name == "cds-wide" or match.layout.called
    if not doubtful or not (bare := as_rates(header)):
        return match
    columns = {
        months_in(role.removeprefix("rate "), "{tenor}") or 0.0: at[0]
        for role, at in bare.found.items()
        if " " in role
    }
    names = [header.names[index] for index in columns.values()]
    cells = [cell for index in columns.values() for cell in header.cells(index) if is_number(cell)]
    low = not cells or median(evidence.values(cells)) < HIGHEST_YIELD
    stated = override.ticker or override.units.spread or 1e4 in map(stated_divisor, names)
    credit = name == "cds-wide" and bool(stated or match.roles > {"date", "spread"})
    called = [key for key, one in LAYOUTS.items() if one.called and re.search(one.called, text)]
    nominal = low and not (credit or re.search(vocabulary.NOT_NOMINAL, text))
    if len(called) == 1 and nominal and "ticker" not in match.roles:
        return as_rates(header, *called) or match
    if match.lacking:
        return match
    long = max(columns, default=0) >= LONG_TENOR_MONTHS
    terms = match.roles - {"date", "ticker", "spread"}
    if name == "cds-wide" and (credit or not low) and (long or terms):
        return match
    official = all(re.fullmatch(vocabulary.TREASURY_TENOR, name.lower()) for name in names)
    # The Treasury's table of real yields looks the same, and starts at five years.
    if official and nominal and min(columns, default=60) < 60:
        return bare
    raise which(bare, credit)


def as_rates(header: Header, layout: str = "par-yields") -> Match | None:
    return next((match for match in matches(header, layout) if not match.lacking), None)


def which(rates: Match, credit: bool) -> Unreadable:
    wide = "yield" not in rates.found
    choice = Choice({"cds-wide": "CDS spreads"} if wide or credit else {})
    if not credit:
        choice |= {"par-yields": "par yields or Libor swaps", "sofr-swaps": "SOFR swaps"}
        choice |= {"zero-yields": "continuous zero rates"}
    shape = f"a {'column' if wide else 'row'} for each tenor"
    cause = f"has {shape}, but does not say of what; say which, or skip the file"
    return rates.header.reading.fail(cause, rates.header.place, layout=choice)
