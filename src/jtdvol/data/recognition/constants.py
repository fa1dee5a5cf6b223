"""The roles that the names of the columns leave open: from their cells, a title, the config, or the
file's name.

A constant fills in only what the sheet does not state, and any column that might state it is kept
as a guard against it.
"""

import re
from pathlib import PurePosixPath
from statistics import median

from jtdvol.config.ingest import Source
from jtdvol.data import vocabulary
from jtdvol.data.cells import dates
from jtdvol.data.cells.labels import key
from jtdvol.data.overrides import Choice, Unreadable, for_file
from jtdvol.data.readers.identity import WORDING
from jtdvol.data.readers.map import edit, extract
from jtdvol.data.readers.reading import Reading
from jtdvol.data.recognition import evidence, guards
from jtdvol.data.recognition.header import Header
from jtdvol.data.vendors import qualifiers

# The roles that make each constant needless.
GIVEN_BY = {
    "ticker": ("ticker", "contract", "root", "security"),
    "expiry": ("expiry", "contract"),
    "date": ("date",),
}
# And those that serve if there is no constant.
ELSE_BY = {"ticker": guards.NUMBERS, "expiry": ("days",), "date": ()}
DATES_IN_NAMES = (r"\d{4}[-_.]\d\d[-_.]\d\d", r"\d\d?[-_.]\d\d?[-_.]\d{4}", r"(?<!\d)\d{8}(?!\d)")
TICKER_FILE = r"(?-i:(?:^|/)([A-Z]{1,5}(?:-[A-Z])?)(?:[._ ][^/]*)?$)"
SECURITIES = Choice(
    {
        "TICKER US Equity": "a stock",
        "TICKER CDS USD SR 5Y Corp": "a CDS (with its own tenor in place of 5Y)",
    }
)
# A page that is saved over a long weekend shows the quotes of so many days before.
LONGEST_CLOSURE = 5


def complete(reading: Reading, header: Header) -> None:
    """Give the reading's map its constants, with their guards, and say which are still absent."""
    map_, layout = reading.map, reading.layout
    titles = header.titles(map_.layout)
    if not header.whole:
        _qualify(header)
    for role in sorted(titles.keys() - GIVEN_BY.keys()) if not header.whole else ():
        if not map_.gives(role, *("contract",) * (role == "type")):
            map_.add(role, Source(title=titles[role]))
    needed = [role for role in GIVEN_BY if role in layout.roles]
    for role in needed:
        stated = getattr(reading.override, role)
        if not map_.gives(*GIVEN_BY[role]):
            title = Source(title=titles[role]) if role in titles else None
            if source := _choose(reading, header, role, str(stated or ""), title):
                map_.add(role, source)
        elif stated and not any(role in part for part in header.stated):
            own = "expiries" if role == "expiry" else f"{WORDING[role]}s"
            note = f"{reading.sheet.name} has its own {own}, so its {role} override is not used."
            reading.job.ledger.note(note)
    for role in needed:
        source = map_.parts[0].sources.get(role)
        if source and not (source.column or source.cell):
            guards.guard(header, role, _text(reading, source))
        elif not map_.gives(*GIVEN_BY[role], *ELSE_BY[role]):
            map_.absent[role] = _ask(reading, header, role)


def _qualify(header: Header) -> None:
    """Give a role to each spare column that changes what a row means."""
    reading, map_ = header.reading, header.reading.map
    spare = sorted(set(guards.spare(header)) - map_.used) if header.row is not None else []
    for role, known in qualifiers(map_.layout).items():
        if any(role in part for part in map_.parts):
            continue
        fits = re.compile(known.cells, re.IGNORECASE).fullmatch
        named = (index for index in spare if re.fullmatch(known.name, key(header.names[index])))
        found = [i for i in named if not known.cells or evidence.mostly(fits, header.cells(i))]
        spare = [index for index in spare if index not in found]
        for part in map_.parts if found else ():
            # Tables side by side may each have their own.
            middle = median(part.positions.values())
            alike = [index for index in found if header.keys[index] == header.keys[found[0]]]
            part.positions[role] = min((abs(index - middle), index) for index in alike)[1]
        if not found and known.file and extract(known.file, reading.sheet.name):
            reading.note(f"it takes its {role} from its name")
            map_.add(role, Source(name=known.file))


def _text(reading: Reading, source: Source) -> str:
    return edit(source, reading.text(source)).upper()


def _choose(
    reading: Reading, header: Header, role: str, stated: str, title: Source | None
) -> Source | None:
    shown = _text(reading, title) if title else ""
    if stated:
        days = [day - d for day in dates.readings(shown) for d in dates.readings(stated)]
        slack = LONGEST_CLOSURE * (role == "date")
        if shown not in ("", stated) and not any(0 <= gap <= slack for gap in days):
            cause = f"gives its {WORDING[role]} as {shown}, but the config says {stated}"
            raise reading.fail(f"{cause}; correct that, or state the role under `roles`")
        # The title is kept if it agrees, since a later one may say something else.
        return title if shown == stated or days == [0] else Source(value=stated)
    if header.whole:
        return None
    # A page saved at the weekend shows Friday's quotes, or Thursday's; only its owner knows.
    weekdays = [dates.as_date(day).weekday() < 5 for day in dates.readings(shown)]
    if title and (role != "date" or any(weekdays)):
        reading.job.ledger.note(f"{reading.sheet.name} takes its {role} from its title lines.")
        if role == "date" and (time := extract(vocabulary.BEFORE_THE_OPEN, header.above)):
            reading.note(
                f"it was saved at {time}, so its quotes may be those of the trading day before. "
                "If they are, give that `date` in the config"
            )
        return title
    if pattern := _name_pattern(reading, header, role):
        taken = extract(pattern, reading.sheet.name)
        reading.note(f"it names no {WORDING[role]}, and is taken as {taken} after its file name")
        return Source(name=pattern)
    return None


def _name_pattern(reading: Reading, header: Header, role: str) -> str | None:
    """A file's name is believed only where its layout or its rows bear it out."""
    if role == "date":
        pattern, days = _date_in_name(reading)
        return pattern if days and days == {_implied_date(reading, header)} else None
    if role == "ticker" and reading.map.layout in ("yahoo", "prices", "prices-and-actions"):
        worded = any(cell.isalpha() for i in guards.spare(header) for cell in header.cells(i))
        return TICKER_FILE if extract(TICKER_FILE, reading.sheet.name) and not worded else None
    return None


def _date_in_name(reading: Reading) -> tuple[str, set[int]]:
    """The pattern of a date in the sheet's name, and the days that it may be."""
    name = PurePosixPath(reading.sheet.name).name
    for pattern in DATES_IN_NAMES:
        if days := [day for day in map(dates.readings, set(re.findall(pattern, name))) if day]:
            # Of two dates, one is an expiry or the end of a period, and nothing shows which.
            return (pattern, days[0]) if len(days) == 1 else ("", set())
    return "", set()


def _implied_date(reading: Reading, header: Header) -> int | None:
    """The one weekday that the first rows' expiries and days to expiry give, if there is one."""
    at = reading.map.parts[0].positions
    if not ("expiry" in at and "days" in at):
        return None
    pairs = {(row[at["expiry"]], row[at["days"]]) for row in header.body}
    days = [{day - int(n) for day in dates.readings(text)} for text, n in pairs if n.isdigit()]
    common = set.intersection(*days) if days else set()
    return min(common) if len(common) == 1 and dates.as_date(min(common)).weekday() < 5 else None


def _ask(reading: Reading, header: Header, role: str) -> Unreadable:
    """The fault of having no such role, with the likeliest way to give it."""
    cause = f"has the {reading.map.layout} layout but no {WORDING[role]}"
    if suspects := guards.suspects(header, role):
        label = header.labels[suspects[0]] or suspects[0] + 1
        cause += f", unless its column {label} holds that (if not, name that column `unused`)"
        return reading.fail(cause, **reading.naming(suspects[0], role))
    if role == "ticker":
        if reading.layout.kind != "securities":
            return reading.fail(cause, ticker="TICKER")
        cause = "has Bloomberg fields but no security; give its whole Bloomberg name"
        return reading.fail(cause, ticker=SECURITIES)
    if role == "date" and (day := _implied_date(reading, header)):
        cause += f". Its days to expiry, if they are calendar days, give {dates.as_date(day)}"
        return reading.fail(cause, date=dates.as_date(day))
    pattern, days = _date_in_name(reading)
    other = "expiry" if role == "date" else "date"
    if other in reading.layout.roles and days:
        source, at = reading.map.parts[0].sources.get(other), reading.map.parts[0].positions
        texts = [*header.cells(at[other])] if other in at else []
        texts += [reading.text(source)] if source and not source.column else []
        # The name's date serves one role at most, and with neither given it could be either.
        known = reading.map.gives(*GIVEN_BY[other])
        days = days if known and not any(days & dates.readings(t) for t in set(texts)) else set()
    if not days:
        return reading.fail(cause, **{role: "YYYY-MM-DD"})
    name = reading.sheet.name
    alike = re.sub(r"[][*?]", "?", name).replace(extract(pattern, name), "*")
    alike = alike if key(alike) else name
    cause += ", unless the date in its name is that (if not, give it as YYYY-MM-DD)"
    return Unreadable(name, cause, for_file(alike, roles={role: {"name": pattern}}))
