"""Results per ticker-day and step, keyed by their inputs and the code that computes them.

Each result is appended to a pack as soon as it is computed. A killed run therefore keeps its
finished days, a damaged entry is recomputed, and jobs share the folder without locks.
"""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from jtdvol.data.store import day_hash
from jtdvol.engine.codec import decode, encode
from jtdvol.engine.outcome import Stopped, attempt, recorded_faults
from jtdvol.engine.packs import Entry, Place, entries, pack_path, read_entry
from jtdvol.engine.provenance import digest
from jtdvol.io.files import naming
from jtdvol.io.outputs import TickerDay

T = TypeVar("T")


class Cache:
    """For the days of one shard. With no `folder`, every call is computed and nothing is stored."""

    def __init__(
        self,
        folder: Path | None = None,
        shard: int = 0,
        shards: int = 1,
        lane: str = "study",
        guard: Callable[[], None] = lambda: None,
    ) -> None:
        """`guard` is called before each result is stored, and may raise to prevent it."""
        self._folder, self._shard, self._lane, self._guard = folder, (shard, shards), lane, guard
        self.computed = 0
        self.used: list[str] = []
        """The keys read or written since the list was last cleared, for pruning."""

    def call(self, day: TickerDay, function: Callable[..., T], *arguments: Any) -> T | Stopped:
        """`function(*arguments)`, which may depend on nothing else, or why it failed."""
        if self._folder is None:
            return attempt(function, *arguments)
        key = digest(day.ticker, day.date, function, arguments)
        self.used.append(key)
        if (entry := self._find(key)) is None:
            with recorded_faults() as faults:
                body = encode(attempt(function, *arguments)).encode()
            entry = Entry(key, day_hash(day.ticker, day.date), body)
            self._guard()
            if not faults:  # Otherwise a second run would neither log them nor count them.
                self._append(pack_path(self._folder, *self._shard, self._lane), entry)
            self.computed += 1
        # A fresh result also passes through JSON, so that cold and warm runs see the same values.
        return decode(entry.body)

    @cached_property
    def _places(self) -> dict[str, Place]:
        assert self._folder is not None
        self._folder.mkdir(parents=True, exist_ok=True)
        return {entry.key: place for entry, place in entries(self._folder, *self._shard)}

    def _find(self, key: str) -> Entry | None:
        if (place := self._places.get(key)) is None:
            return None
        with place.path.open("rb") as file:
            entry = read_entry(file, place.offset)
        return entry if entry and entry.key == key else None

    def _append(self, path: Path, entry: Entry) -> None:
        # Closing each time sends the entry on to a shared disk, which a dead node could not.
        with naming(path), path.open("ab") as file:
            self._places[entry.key] = Place(path, file.tell() + 1)
            file.write(entry.line)
