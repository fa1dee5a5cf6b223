"""The account of every row: read, kept, or dropped for a reason."""

from collections import Counter
from typing import Any

import numpy as np

from jtdvol.data.canonical.rows import TABLES, Ints, RowKind, Rows, groups
from jtdvol.models.arrays import Mask

EXAMPLES = 3
# Rows that are read have this for a reason, and blanked cells have it for a table.
READ = CELLS = ""


class Ledger:
    def __init__(self) -> None:
        self.sheets: list[str] = []
        self.reasons: list[str] = [READ]
        self.failed: set[int] = set()
        """Sheets whose rows are void, because a fault showed after some were read."""
        self.notes: dict[str, None] = {}
        self.kept: Counter[str] = Counter()
        self._counts: dict[tuple[str, str, int], tuple[int, list[int]]] = {}

    def note(self, text: str) -> None:
        self.notes[text] = None

    def code(self, reason: str) -> int:
        if reason not in self.reasons:
            self.reasons.append(reason)
        return self.reasons.index(reason)

    def mark(self, rows: Rows, mask: Mask, reason: str) -> None:
        """Give `reason` to those of the masked rows that have none yet."""
        if mask.any():
            rows["reason"][mask & (rows["reason"] == 0)] = self.code(reason)

    def count(self, table: str, reason: str, sheet: int, lines: Ints) -> None:
        if len(lines):
            count, examples = self._counts.get((table, reason, sheet), (0, []))
            examples = (examples + np.unique(lines[:100]).tolist())[:EXAMPLES]
            self._counts[table, reason, sheet] = count + len(lines), examples

    def skip(self, table: str, reason: str, sheet: int, lines: Ints) -> None:
        """Count rows that are dropped before they become canonical rows."""
        self.count(table, READ, sheet, lines)
        self.count(table, reason, sheet, lines)

    def drop(self, table: RowKind, rows: Rows) -> None:
        """Count canonical rows, each under its own reason."""
        for own in groups(rows["reason"], rows["sheet"]):
            reason, sheet = rows[own[0]][["reason", "sheet"]].item()
            self.count(table.name, self.reasons[reason], sheet, rows["line"][own])

    def place(self, row: np.void) -> str:
        return f"{self.sheets[row['sheet']]}, row {row['line']}"

    def export(self) -> dict[str, Any]:
        """The account of one file, as JSON can hold it."""
        lists = {
            name: list(getattr(self, name)) for name in ("sheets", "reasons", "failed", "notes")
        }
        return lists | {"counts": list(self._counts.items())}

    def absorb(self, exported: dict[str, Any]) -> tuple[int, Ints]:
        """Add a file's account. Returns its first sheet's number, and its reasons' new codes."""
        first = len(self.sheets)
        self.sheets += exported["sheets"]
        self.failed.update(first + sheet for sheet in exported["failed"])
        self.notes |= dict.fromkeys(exported["notes"])
        for (table, reason, sheet), counted in exported["counts"]:
            self._counts[table, reason, first + sheet] = counted
        return first, np.array([self.code(reason) for reason in exported["reasons"]])

    def totals(self) -> dict[str, dict[str, int]]:
        read = {one["table"]: one["rows"] for one in self._sums() if one["reason"] == READ}
        names = dict.fromkeys([*(table.name for table in TABLES), *read])
        return {
            name: {"read": read[name], "kept": self.kept[name]} for name in names if name in read
        }

    def dropped(self) -> list[dict[str, Any]]:
        return [one for one in self._sums() if one["table"] != CELLS and one["reason"] != READ]

    def blanked(self) -> list[str]:
        """A note for each reason for which cells were taken as missing."""
        return [
            f"Cells taken as missing, with the rest of their row kept: {one['rows']:,} for "
            f"{one['reason']} (for example {one['examples'][0]})."
            for one in self._sums()
            if one["table"] == CELLS
        ]

    def _sums(self) -> list[dict[str, Any]]:
        """The counts of all the sheets that were read, by table and reason."""
        sums: dict[tuple[str, str], dict[str, Any]] = {}
        for (table, reason, sheet), (count, lines) in sorted(self._counts.items()):
            if sheet not in self.failed:
                empty = {"table": table, "reason": reason, "rows": 0, "examples": []}
                one = sums.setdefault((table, reason), empty)
                places = [f"{self.sheets[sheet]}, row {line}" for line in lines]
                one.update(rows=one["rows"] + count, examples=(one["examples"] + places)[:EXAMPLES])
        return list(sums.values())
