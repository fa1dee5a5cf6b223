"""The account of every row: read, kept, or dropped for a reason."""

from collections import Counter
from typing import Any

import numpy as np

from jtdvol.data.canonical.rows import TABLES, Ints, Rows, Table
from jtdvol.models.arrays import Mask

EXAMPLES = 3


class Ledger:
    def __init__(self) -> None:
        self.sheets: list[str] = []
        self.reasons: list[str] = [""]
        self.failed: set[int] = set()
        """Sheets whose rows are void, because a fault showed after some were read."""
        self.notes: dict[str, None] = {}
        self.kept: Counter[str] = Counter()
        self._read: Counter[tuple[str, int]] = Counter()
        self._dropped: Counter[tuple[str, str, int]] = Counter()
        self._examples: dict[tuple[str, str, int], list[str]] = {}
        self._cells: dict[tuple[str, int], tuple[int, int]] = {}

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

    def read(self, table: str, sheet: int, count: int) -> None:
        self._read[table, sheet] += count

    def skip(self, table: str, reason: str, sheet: int, lines: Ints) -> None:
        """Count rows that are dropped before they become canonical rows."""
        self.read(table, sheet, len(lines))
        self._count(table, reason, sheet, lines)

    def blank(self, reason: str, sheet: int, lines: Ints) -> None:
        """Count cells that are taken as missing, in rows that are kept."""
        if len(lines):
            count, first = self._cells.get((reason, sheet), (0, int(lines[0])))
            self._cells[reason, sheet] = count + len(lines), first

    def blanked(self) -> list[str]:
        """A note for each reason given to `blank`."""
        counts: Counter[str] = Counter()
        examples: dict[str, str] = {}
        for (reason, sheet), (count, line) in sorted(self._cells.items()):
            if sheet not in self.failed:
                counts[reason] += count
                examples.setdefault(reason, f"{self.sheets[sheet]}, row {line}")
        return [
            f"Cells taken as missing, with the rest of their row kept: {count:,} for {reason} "
            f"(for example {examples[reason]})."
            for reason, count in counts.items()
        ]

    def drop(self, table: Table, rows: Rows) -> None:
        """Count canonical rows, each under its own reason."""
        pairs = (rows["reason"].astype(np.int64) << 32) + rows["sheet"]
        order = np.argsort(pairs, kind="stable")
        unique, starts = np.unique(pairs[order], return_index=True)
        for pair, lines in zip(unique, np.split(rows["line"][order], starts[1:]), strict=False):
            self._count(table.name, self.reasons[pair >> 32], int(pair & (2**32 - 1)), lines)

    def place(self, row: np.void) -> str:
        return f"{self.sheets[row['sheet']]}, row {row['line']}"

    def _count(self, table: str, reason: str, sheet: int, lines: Ints) -> None:
        if len(lines):
            self._dropped[table, reason, sheet] += len(lines)
            examples = self._examples.setdefault((table, reason, sheet), [])
            new = np.unique(lines[:100])[: EXAMPLES - len(examples)]
            examples += [f"{self.sheets[sheet]}, row {line}" for line in new]

    def export(self) -> dict[str, Any]:
        """The account of one file, as JSON can hold it."""
        return {
            "sheets": self.sheets,
            "reasons": self.reasons,
            "failed": sorted(self.failed),
            "notes": list(self.notes),
            "read": [(*key, count) for key, count in self._read.items()],
            "dropped": [(*key, n, self._examples[key]) for key, n in self._dropped.items()],
            "cells": [(*key, *value) for key, value in self._cells.items()],
        }

    def absorb(self, exported: dict[str, Any]) -> tuple[int, Ints]:
        """Add a file's account. Returns its first sheet's number, and its reasons' new codes."""
        first = len(self.sheets)
        self.sheets += exported["sheets"]
        self.failed.update(first + sheet for sheet in exported["failed"])
        self.notes |= dict.fromkeys(exported["notes"])
        for table, sheet, count in exported["read"]:
            self._read[table, first + sheet] = count
        for table, reason, sheet, count, examples in exported["dropped"]:
            self._dropped[table, reason, first + sheet] = count
            self._examples[table, reason, first + sheet] = examples
        for reason, sheet, count, line in exported["cells"]:
            self._cells[reason, first + sheet] = count, line
        return first, np.array([self.code(reason) for reason in exported["reasons"]])

    def totals(self) -> dict[str, dict[str, int]]:
        read: Counter[str] = Counter()
        for (table, sheet), count in self._read.items():
            read[table] += 0 if sheet in self.failed else count
        names = dict.fromkeys([*(table.name for table in TABLES), *read])
        return {n: {"read": read[n], "kept": self.kept[n]} for n in names if read[n]}

    def dropped(self) -> list[dict[str, Any]]:
        entries: dict[tuple[str, str], dict[str, Any]] = {}
        for (table, reason, sheet), count in sorted(self._dropped.items()):
            if sheet not in self.failed:
                empty = {"table": table, "reason": reason, "rows": 0, "examples": []}
                entry = entries.setdefault((table, reason), empty)
                entry["rows"] += count
                examples = entry["examples"] + self._examples[table, reason, sheet]
                entry["examples"] = examples[:EXAMPLES]
        return list(entries.values())
