"""Reading one file of the raw folder. It shares nothing with the others, so any process can."""

import time
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical.collector import Collector, Selection
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.overrides import Overrides, Unreadable, printable, together
from jtdvol.data.readers import harvest, show
from jtdvol.data.readers.apply import apply
from jtdvol.data.readers.harvest import HarvestCache, Record
from jtdvol.data.readers.names import Directory, Names
from jtdvol.data.readers.reading import Job, Reading
from jtdvol.data.recognition.propose import recognise, recognise_tentatively
from jtdvol.data.sources.folder import Container
from jtdvol.data.sources.sheet import Content, Ignored, decoding

CLOCK_TICK_NS = 2 * 10**9


@dataclass(frozen=True)
class Outcome:
    harvest: Path
    faults: list[Unreadable] = field(default_factory=list)
    reused: bool = False


@dataclass(frozen=True)
class Task:
    """What the reading of every file has in common."""

    raw: Path
    settings: IngestSettings
    selection: Selection
    scratch: Path
    cache: HarvestCache | None = None
    directory: Directory | None = None
    """The tickers that all the files give to secids. Until it is known, some sheets must wait."""
    checks: bool = False
    """Show every map, and go on after a faulty file."""

    def job(self, spill: Path) -> Job:
        collector = Collector(self.settings, self.selection, ledger := Ledger(), spill)
        return Job(self.settings, Names(self.settings, self.directory), ledger, collector)

    def read(self, number: int, name: str) -> Outcome:
        """Read the folder's file `name`, unless the cache has it. `number` is its own."""
        if self.cache and self.directory is None and (entry := self.cache.find(name)):
            with suppress(OSError):
                if self._still_holds(harvest.record_of(entry), name):
                    return Outcome(entry, reused=True)
        path = self.scratch / f"file-{number}"
        path.write_bytes(b"")
        before = _status(self.raw / name)
        reader = _FileReader(self, name, path)
        # A file written within the clock's last tick could change again under the same times.
        settled = before and time.time_ns() - before[-1] > CLOCK_TICK_NS
        harvest.finish(path, record := reader.read() | {"status": before if settled else None})
        whole = record["sheets"] and not (record["waiting"] or reader.faults)
        if self.cache and whole and before == _status(self.raw / name):
            path = self.cache.keep(name, path)
        return Outcome(path, reader.faults)

    def _still_holds(self, record: Record, name: str) -> bool:
        overrides = Overrides(self.settings)
        for inner in record["overrides"]:
            overrides.of(inner)
        path = self.raw / name
        if overrides.given != record["overrides"] or not path.is_file():
            return False
        # A file that was copied or touched is hashed, and still not parsed if it is the same.
        return _status(path) == record["status"] or harvest.fingerprint(path) == record["content"]


def _status(path: Path) -> list[int] | None:
    """What changes when a file is written to or replaced. No program can set the last of them."""
    if not path.is_file():
        return None
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class _FileReader:
    def __init__(self, task: Task, name: str, path: Path) -> None:
        self._task, self._name, self._overrides = task, name, Overrides(task.settings)
        self._job = task.job(path)
        self._sheets: list[dict[str, Any]] = []
        self._ignored: list[dict[str, str]] = []
        self._maps: list[show.Shown] = []
        self._waiting = self._unopened = False
        self.faults: list[Unreadable] = []

    def read(self) -> Record:
        task, job, source = self._task, self._job, self._task.raw / self._name
        container = Container(source, self._name, task.settings, self._overrides, task.scratch)
        with closing(cast(Generator[Content, None, None], container.sheets())) as sheets:
            while (sheet := self._next(sheets)) is not None:
                self._read_sheet(sheet)
        return {
            "content": harvest.fingerprint(source) if self._sheets else None,
            "overrides": self._overrides.given,
            "sheets": self._sheets,
            "ignored": self._ignored,
            "maps": self._maps,
            "waiting": self._waiting,
            "unopened": self._unopened,
            "names": job.names.export(),
            "ledger": job.ledger.export(),
            "rows": job.collector.export(),
        }

    def _next(self, sheets: Generator[Content, None, None]) -> Content | None:
        try:
            with decoding(self._name):
                return next(sheets, None)
        except Unreadable as error:
            return error

    def _read_sheet(self, sheet: Content) -> None:
        if isinstance(sheet, Unreadable):
            self._unopened = True
            return self.faults.append(sheet)
        if isinstance(sheet, Ignored):
            return self._ignore(sheet.name, sheet.reason)
        override = self._overrides.of(sheet.name)
        if override.ignore:
            return self._ignore(sheet.name, "the config says so")
        state = Reading(self._job, sheet, override)
        try:
            if reason := (recognise_tentatively if sheet.tentative else recognise)(state):
                return self._ignore(sheet.name, reason)
            unnamed = state.map.gives("secid", "permno") and not state.map.gives("ticker")
            if unnamed and self._task.directory is None:
                self._waiting = True
                return None
            apply(state)
            summary = state.finish()
        except Unreadable as error:
            state.faults.append(error)
        if self._task.checks and state.map.parts:
            self._maps.append(show.shown(state))
        if state.faults:
            self._job.ledger.failed.add(state.number)
            return self.faults.append(together(state.faults))
        self._sheets.append(summary | {"name": printable(sheet.name)})
        if not state.rows:
            self._job.ledger.note(printable(f"{sheet.name} has a header and no rows."))

    def _ignore(self, name: str, reason: str) -> None:
        self._ignored.append({"path": printable(name), "reason": reason})
