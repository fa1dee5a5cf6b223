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
    reading = match.header.reading
    if reading.override.layout or "instrument" in match.roles:
        return match
    text = "\n".join([match.header.above, *match.header.names]).lower()
    if match.layout.kind == "cds" and not match.lacking and match.roles.isdisjoint(SPREADS):
        if re.search(r"cds|spread|bps?\b", f"{text} {reading.sheet.name.lower()}"):
            return match
        cause = "has tenors, bids and asks, but does not say of what. Skip it, unless they are CDS"
        raise reading.fail(cause, match.header.place, layout=Choice({match.name: "CDS spreads"}))
    doubtful = match.lacking or match.name == "cds-wide" or match.layout.called
    bare = as_rates(match.header) if doubtful else None
    return _spreads_or_rates(match, bare, text) if bare else match


def _spreads_or_rates(match: Match, bare: Match, text: str) -> Match:
    """`bare` is the table as par yields, and `text` its titles and names."""
    header, name, override = match.header, match.name, match.header.reading.override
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
