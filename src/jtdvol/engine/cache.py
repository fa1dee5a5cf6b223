"""Results per ticker-day and step, keyed by their inputs and the code that computes them.

An entry is one small JSON file behind a checksum, written by rename. A killed run therefore
keeps its finished days, a damaged entry is recomputed, and jobs share the folder without locks.
"""

import datetime as dt
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeVar

from jtdvol.engine.codec import decode, encode
from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.engine.provenance import digest
from jtdvol.files import atomic

HEADER = b"jtdvol-cache 2 "
T = TypeVar("T")


class TickerDay(Protocol):
    @property
    def ticker(self) -> str: ...

    @property
    def date(self) -> dt.date: ...


class Cache:
    """With no `folder`, every call is computed and nothing is stored."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.computed = 0
        self.used: list[str] = []
        """Entries read or written since the list was last cleared, for pruning."""

    def call(self, day: TickerDay, function: Callable[..., T], *arguments: Any) -> T | Stopped:
        """`function(*arguments)`, which may depend on nothing else, or why it failed."""
        if self.folder is None:
            return attempt(function, *arguments)
        step = function.__module__.rpartition(".")[2]
        key = digest(day.ticker, day.date, function, arguments)
        self.used.append(f"{step}/{key[:2]}/{key}")
        path = self.folder / self.used[-1]
        if (body := _read(path)) is None:
            body = encode(attempt(function, *arguments)).encode()
            with atomic(path) as scratch:
                scratch.write_bytes(_head(body) + b"\n" + body)
            self.computed += 1
        # A fresh result also passes through JSON, so that cold and warm runs see the same values.
        return decode(body)


def _head(body: bytes) -> bytes:
    return HEADER + hashlib.sha256(body).hexdigest().encode()


def _read(path: Path) -> bytes | None:
    try:
        head, _, body = path.read_bytes().partition(b"\n")
    except FileNotFoundError:
        return None
    return body if head == _head(body) else None
