"""What ingestion read, what it found missing, and what it dropped."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from jtdvol.data.overrides import printable

FORMAT_VERSION = 1
LISTED = 200
MAPS = "Maps, as config that can be edited and passed back"
FINDINGS = "Found on trying the days"
UNSAVED = ("findings", "maps", "distinct_maps", "unjoined")
MOST_UNJOINED = 10


@dataclass
class Audit:
    files: list[dict[str, Any]] = field(default_factory=list)
    """For each file read: `path`, `sha256`, `bytes`, `layout`, `rows`, and its `sheets`."""
    ignored: list[dict[str, str]] = field(default_factory=list)
    """The `path` of everything not read, and the `reason`."""
    coverage: list[dict[str, Any]] = field(default_factory=list)
    """For each ticker: its first and last date, and how many days have each input."""
    missing: list[str] = field(default_factory=list)
    tables: dict[str, dict[str, int]] = field(default_factory=dict)
    """Rows `read` and `kept`, by canonical table. The difference is in `dropped`."""
    dropped: list[dict[str, Any]] = field(default_factory=list)
    """The number of `rows` by `table` and `reason`, with the places of some `examples`."""
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """One line for each fault that would stop a run."""
    suggested_config: str = ""
    """One line that holds the overrides of all the errors."""
    findings: list[str] | None = None
    """What trying the days showed, or None if they were not tried. Not saved. Without a trial,
    `complete` in the coverage only counts the days that have all four inputs."""
    maps: str = ""
    """From `check` alone: a config with every map, and some rows of each in comments. Not saved."""
    distinct_maps: str = ""
    """The same, with one of each set of sheets that have the same map."""
    unjoined: list[str] = field(default_factory=list)
    """ICE's codes that have no ticker. If they are many, the text only counts them. Not saved."""

    def to_dict(self) -> dict[str, Any]:
        saved = {name: value for name, value in asdict(self).items() if name not in UNSAVED}
        return {"format_version": FORMAT_VERSION, **saved}

    def text(self) -> str:
        sheets = [
            (sheet["name"], sheet["layout"], sheet["rows"], _pairs(sheet["read_as"]))
            for file in self.files
            for sheet in file["sheets"]
        ]
        hidden = set(self.unjoined) & {c["ticker"] for c in self.coverage}
        hidden = hidden if len(hidden) > MOST_UNJOINED else set()
        listed = [c for c in self.coverage if c["ticker"] not in hidden]
        others = f"{len(hidden):,} of ICE's firms are joined to no stock, and are not listed."
        counts = ("days", "with_options", "with_cds", "with_close", "with_rates", "complete")
        coverage = [
            (c["ticker"], c["first"], c["last"], *(c[count] for count in counts)) for c in listed
        ]
        sources = [
            (c["ticker"], *(_pairs(c[key]) for key in ("options", "cds", "dividends")))
            for c in listed
        ]
        tables = [(name, n["read"], n["kept"]) for name, n in self.tables.items()]
        dropped = [(d["table"], d["rows"], d["reason"], d["examples"][0]) for d in self.dropped]
        covered = ("ticker", "first", "last", *(c.removeprefix("with_") for c in counts[:-1]))
        covered += ("all four" if self.findings is None else "complete",)
        sections = {
            "Files": _table(("file", "layout", "rows", "read as"), sheets),
            MAPS: self.distinct_maps.splitlines(),
            "Ignored": [f"{item['path']}: {item['reason']}" for item in self.ignored],
            "Coverage, in days": _table(covered, coverage) + [others] * bool(hidden),
            "Sources, in days": _table(("ticker", "options", "cds", "dividends"), sources),
            "Missing": [line for line in self.missing if line.split(": ")[0] not in hidden],
            FINDINGS: self.findings or [],
            "Rows": _table(("table", "read", "kept"), tables),
            "Dropped": _table(("table", "rows", "reason", "for example"), dropped),
            "Notes": self.notes,
            "Errors": self.errors,
            "All these overrides in one line": [self.suggested_config] * (len(self.errors) > 1),
        }
        return "\n".join(_section(title, lines) for title, lines in sections.items() if any(lines))


def _section(title: str, lines: Sequence[str]) -> str:
    if len(lines) > LISTED and title not in ("Errors", FINDINGS):
        rest = "--maps prints" if title == MAPS else "a run's audit.json lists"
        lines = [*lines[:LISTED], f"and {len(lines) - LISTED:,} more, which {rest}"]
    return "".join([f"{title}\n", *(f"  {printable(line)}\n" for line in lines)])


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}: {value}" for key, value in values.items()) or "-"


def _table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    if not rows:
        return []
    right = [isinstance(cell, int) for cell in rows[0]]
    lines = [header, *([f"{c:,}" if isinstance(c, int) else c for c in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if number else cell.ljust(width)
            for cell, width, number in zip(line, widths, right, strict=True)
        ).rstrip()
        for line in lines
    ]
