"""A map as the config that would give it again, with some rows as they were understood."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from jtdvol.data.canonical.rows import RATES, TABLES, RowKind
from jtdvol.data.cells.dates import as_date
from jtdvol.data.overrides import Patch, flow, printable
from jtdvol.data.readers.map import Map, Part
from jtdvol.data.readers.reading import Reading

WORDS = {
    "call": {0: "put", 1: "call"},
    "american": {0: "european", 1: "american"},
    "kind": {1: "regular", 2: "special", 3: "split"},
    "am": {0: "", 1: "settled in the morning"},
    "par": {0: "", 1: "annual par", 2: "semiannual par"},
}
UNSHOWN = ("firm", "instrument", "serial", "number")


class Shown(TypedDict):
    name: str
    lines: list[str]
    """The map, in YAML."""
    comments: list[str]


def shown(reading: Reading) -> Shown:
    map_, columns = reading.map, _columns(reading.map)
    fields = _fields(reading, columns)
    lines = [f"{name}: {flow(value)}" for name, value in fields.items() if name != "parts"]
    if "parts" in fields:
        lines += ["parts:", *(f"  - {flow(part)}" for part in fields["parts"])]
    comments = [
        f"The column {columns[index]} must agree with the {guard.role}."
        for index, guard in map_.guards.items()
    ]
    comments += ["It is not read: see its error."] if reading.faults else _samples(reading)
    return {"name": reading.sheet.name, "lines": lines, "comments": comments}


def config(section: Patch, maps: list[Shown]) -> str:
    """A config file with the user's `ingest:` section, and then every map."""
    named = {one["name"] for one in maps}
    files = {name: own for name, own in section.get("files", {}).items() if name not in named}
    lines = ["ingest:", *(f"  {k}: {flow(value)}" for k, value in section.items() if k != "files")]
    lines += ["  files:" if files or maps else "  files: {}"]
    lines += [f"    {flow(name)}: {flow(own)}" for name, own in files.items()]
    return "\n".join([*lines, *(line for one in maps for line in _entry(one))]) + "\n"


def summary(maps: list[Shown]) -> str:
    """The first of each set of sheets that have the same map."""
    alike: dict[tuple[str, ...], list[Shown]] = defaultdict(list)
    for one in maps:
        alike[tuple(one["lines"])].append(one)
    lines = ["ingest:", "  files:"] * bool(maps)
    for first, *others in alike.values():
        lines += _entry(first)
        if others:
            name = printable(others[0]["name"])
            lines.append(f"      # {len(others):,} more with this map, such as {name}")
    return "\n".join(lines)


def _entry(one: Shown) -> Iterator[str]:
    yield f"    {flow(one['name'])}:"
    yield from (f"      {line}" for line in one["lines"])
    yield from (f"      # {printable(line)}" for line in one["comments"])


def _fields(reading: Reading, columns: list[str | int]) -> Patch:
    map_, stated = reading.map, reading.override.model_dump(mode="json", exclude_defaults=True)
    rows = {"header": 0 if map_.header is None else map_.header + 1, "first": map_.first + 1}
    rows |= reading.override.rows.model_dump(exclude_defaults=True)
    parts = [_roles(part, columns) for part in map_.parts]
    shared = {r: own for r, own in parts[0].items() if all(p.get(r) == own for p in parts)}
    spare = sorted(set(range(len(map_.labels))) - map_.used - map_.guards.keys())
    fields: Patch = {"layout": map_.layout, "rows": rows}
    fields |= {"roles": shared, "unused": [columns[index] for index in spare]}
    if len(parts) > 1:
        fields["parts"] = [{r: own for r, own in p.items() if r not in shared} for p in parts]
    # What the reading found out is stated only if it holds for the whole sheet.
    units: dict[str, set[str]] = defaultdict(set)
    for gauge in [] if reading.faults else reading.gauges.values():
        units[gauge.quantity].update(filter(None, [gauge.unit]))
    if found := {quantity: own.pop() for quantity, own in units.items() if len(own) == 1}:
        fields["units"] = stated.get("units", {}) | found
    if not reading.faults:
        fields |= {name: own[0] for name, own in reading.spelling().items() if len(own) == 1}
    return fields | {name: own for name, own in stated.items() if name not in (*fields, *shared)}


def _roles(part: Part, columns: list[str | int]) -> dict[str, Any]:
    positions = sorted(part.positions.items(), key=lambda pair: pair[1])
    roles: dict[str, Any] = {role: columns[index] for role, index in positions}
    return roles | {role: source.model_dump() for role, source in part.sources.items()}


def _columns(map_: Map) -> list[str | int]:
    """Each column's name if that tells it from the others, and else its position."""
    counts = Counter(filter(None, map_.labels) if map_.header is not None else ())
    return [label if counts[label] == 1 else place for place, label in enumerate(map_.labels, 1)]


def _samples(reading: Reading) -> Iterator[str]:
    for table in TABLES:
        for row in reading.job.collector.samples.get((reading.number, table.name), ()):
            ticker = "" if table is RATES else reading.job.collector.ticker(row["ticker"])
            values = ", ".join(filter(None, _values(table, row)))
            reason = reading.job.ledger.reasons[row["reason"]]
            dropped = f" (dropped: {reason})" if reason else ""
            whose = f"{ticker} {as_date(row['date'])}".strip()
            yield f"row {row['line']}, {table.name}: {whose}, {values}{dropped}"


def _values(table: RowKind, row: np.void) -> Iterator[str]:
    for name in table.floats:
        if name in UNSHOWN or np.isnan(value := row[name]):
            continue
        if name in WORDS:
            yield WORDS[name].get(value, "")
        else:
            yield f"{name} {as_date(value) if name == 'known' else format(value, '.10g')}"
