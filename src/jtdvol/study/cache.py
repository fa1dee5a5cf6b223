"""Results per ticker-day and step, keyed by their inputs and the code that computes them.

An entry is one small JSON file behind a checksum, written by rename. A killed run therefore
keeps its finished days, a damaged entry is recomputed, and jobs share the folder without locks.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jtdvol.files import atomic
from jtdvol.provenance import digest
from jtdvol.study.outcome import Record, attempt

HEADER = b"jtdvol-cache 1 "


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.computed = 0
        self.used: list[str] = []
        """Entries read or written since the list was last cleared, for pruning."""

    def call(self, day: Record, function: Callable[..., Record], *arguments: Any) -> Record:
        """`function(*arguments)`, which may depend on nothing else, or why it failed."""
        step = function.__module__.rpartition(".")[2]
        key = digest(day["ticker"], day["date"], function, arguments)
        self.used.append(f"{step}/{key[:2]}/{key}")
        path = self.folder / self.used[-1]
        if (body := _read(path)) is None:
            body = json.dumps(attempt(function, *arguments), separators=(",", ":")).encode()
            with atomic(path) as scratch:
                scratch.write_bytes(_head(body) + b"\n" + body)
            self.computed += 1
        # A fresh result also passes through JSON, so that cold and warm runs see the same values.
        return json.loads(body)


def _head(body: bytes) -> bytes:
    return HEADER + hashlib.sha256(body).hexdigest().encode()


def _read(path: Path) -> bytes | None:
    try:
        head, _, body = path.read_bytes().partition(b"\n")
    except FileNotFoundError:
        return None
    return body if head == _head(body) else None
