"""Reading every file of the raw folder into the collector."""

import hashlib
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any, cast

from jtdvol.config.section import merged
from jtdvol.data.audit import Audit
from jtdvol.data.overrides import Overrides, Patch, Unreadable, printable, together
from jtdvol.data.readers.reading import Job, Reading
from jtdvol.data.readers.recognise import recognise
from jtdvol.data.sources.folder import Container
from jtdvol.data.sources.sheet import Content, Ignored, decoding
from jtdvol.errors import InputError


class FolderReader:
    """Fills the audit's files, ignored and errors. Unless `persist`, a faulty file raises."""

    def __init__(
        self,
        raw: Path,
        job: Job,
        audit: Audit,
        scratch: Path,
        log: Callable[[str], None],
        persist: bool,
    ) -> None:
        self._raw, self._job, self._audit, self._scratch = raw, job, audit, scratch
        self._log, self._persist = log, persist
        self.overrides = Overrides(job.settings)
        self._sheets: dict[str, list[dict[str, Any]]] = {}
        self._postponed: dict[str, set[int]] = {}
        self._unopened: list[str] = []
        self._patch: Patch = {}
        self._faults: list[Unreadable] = []

    def read(self, names: list[str]) -> None:
        for name in names:
            self._read_file(name, None)
        for name, positions in self._postponed.items():
            self._read_file(name, positions)
        unopened = self._unopened + [item["path"] for item in self._audit.ignored]
        self.report(
            [
                Unreadable("ingest.files", f"{key!r} matches no file in {self._raw}")
                for key in self.overrides.unused(unopened)
            ]
        )
        for name, sheets in sorted(self._sheets.items()):
            self._audit.files.append(self._describe(name, sheets))

    def report(self, faults: list[Unreadable]) -> None:
        if faults and not self._persist:
            raise InputError(self.overrides.explain(together(faults))) from None
        for fault in faults:
            self._audit.errors.append(self.overrides.explain(fault))
            if fault.patch:
                self._patch = merged(self._patch, fault.patch)
                self._audit.suggested_config = self.overrides.line(self._patch)

    def _read_file(self, name: str, only: set[int] | None) -> None:
        container = Container(
            self._raw / name, name, self._job.settings, self.overrides, self._scratch
        )
        sheets = cast(Generator[Content, None, None], container.sheets())
        with closing(sheets):
            position = 0
            while (sheet := self._next(name, sheets, report=only is None)) is not None:
                position += 1
                if only is None or position in only:
                    self._read_sheet(name, position, sheet, first_pass=only is None)
        faults, self._faults = self._faults, []
        self.report(faults)

    def _next(
        self, name: str, sheets: Generator[Content, None, None], report: bool
    ) -> Content | None:
        try:
            with decoding(name):
                return next(sheets, None)
        except Unreadable as error:
            self._unopened.append(name)
            if report:
                self._faults.append(error)
            return None

    def _read_sheet(self, file: str, position: int, sheet: Content, first_pass: bool) -> None:
        if isinstance(sheet, Unreadable):
            self._unopened.append(file)
            return self._faults.append(sheet)
        if isinstance(sheet, Ignored):
            return self._ignore(sheet.name, sheet.reason)
        override = self.overrides.of(sheet.name)
        if override.ignore:
            return self._ignore(sheet.name, "the config says so")
        state = Reading(self._job, sheet, override)
        try:
            plan = recognise(state)
            if isinstance(plan, str):
                return self._ignore(sheet.name, plan)
            if plan.needs_names and first_pass:
                return self._postponed.setdefault(file, set()).add(position)
            plan.read()
            summary = state.finish()
        except Unreadable as error:
            state.faults.append(error)
        if state.faults:
            self._job.ledger.failed.add(state.number)
            return self._faults.append(together(state.faults))
        self._sheets.setdefault(file, []).append(summary | {"name": printable(sheet.name)})
        self._log(printable(f"{sheet.name}: {state.rows:,} rows of {state.layout}"))
        if not state.rows:
            self._job.ledger.note(printable(f"{sheet.name} has a header and no rows."))

    def _ignore(self, name: str, reason: str) -> None:
        self._audit.ignored.append({"path": printable(name), "reason": reason})

    def _describe(self, name: str, sheets: list[dict[str, Any]]) -> dict[str, Any]:
        with (self._raw / name).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            size = file.tell()
        return {
            "path": printable(name),
            "sha256": digest,
            "bytes": size,
            "layout": ", ".join(sorted({sheet["layout"] for sheet in sheets})),
            "rows": sum(sheet["rows"] for sheet in sheets),
            "sheets": sorted(sheets, key=lambda sheet: sheet["name"]),
        }
