"""Reading every file of the raw folder into the collector.

Files are read apart, and their rows are then gathered in order of name, so the result is the same
whichever came from the cache or from another process. The one thing that a file takes from others
is the ticker of a secid. A file that needs one is read once the others have given theirs.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from jtdvol.config.section import merged
from jtdvol.data.audit import Audit
from jtdvol.data.overrides import Overrides, Patch, Unreadable, printable, together
from jtdvol.data.readers import harvest, workers
from jtdvol.data.readers.file import Outcome, Task
from jtdvol.data.readers.harvest import Record
from jtdvol.data.readers.names import Directory
from jtdvol.data.readers.show import Shown
from jtdvol.errors import InputError


class FolderReader:
    """Fills the audit's files, ignored and errors. Unless the task `checks`, a fault raises."""

    def __init__(self, task: Task, log: Callable[[str], None]) -> None:
        self.task, self.job, self.audit = task, task.job(task.scratch / "runs"), Audit()
        self.overrides, self._log = Overrides(task.settings), log
        self._outcomes: dict[int, Outcome] = {}
        self._patch: Patch = {}
        self.maps: list[Shown] = []

    def read(self, names: list[str], cores: int) -> None:
        files, directory = dict(enumerate(names)), self.job.names.learned
        self._read_files(self.task, files, cores, directory)
        again = {
            number: name
            for number, name in files.items()
            if _lacks_names(harvest.record_of(self._outcomes[number].harvest), directory)
        }
        self._read_files(replace(self.task, directory=directory), again, cores, Directory())
        unopened = [name for number, name in files.items() if self._gather(number, name)]
        unused = self.overrides.unused(unopened + [item["path"] for item in self.audit.ignored])
        raw = self.task.raw
        self.report([Unreadable("ingest.files", f"{k!r} matches no file in {raw}") for k in unused])

    def prune(self) -> None:
        """Remove the cache's entries that this reading did not use."""
        if self.task.cache:
            self.task.cache.prune({outcome.harvest for outcome in self._outcomes.values()})

    def report(self, faults: list[Unreadable]) -> None:
        if faults and not self.task.checks:
            raise InputError(self.overrides.explain(together(faults))) from None
        for fault in faults:
            self.audit.errors.append(self.overrides.explain(fault))
            if fault.patch:
                self._patch = merged(self._patch, fault.patch)
                self.audit.suggested_config = self.overrides.line(self._patch)

    def _read_files(self, task: Task, files: dict[int, str], cores: int, names: Directory) -> None:
        """Read `files`, and teach `names` the tickers that they give to secids."""
        with closing(workers.outcomes(task, files, cores)) as outcomes:
            for number, outcome in zip(files, outcomes, strict=True):
                self._outcomes[number], record = outcome, harvest.record_of(outcome.harvest)
                if not self.task.checks:
                    self.report(outcome.faults)
                for entry in record["names"]["learned"]:
                    names.learn(*entry)
                source = ", from the cache" if outcome.reused else ""
                for sheet in () if record["waiting"] else record["sheets"]:
                    self._log(
                        f"{sheet['name']}: {sheet['rows']:,} rows of {sheet['layout']}{source}"
                    )

    def _gather(self, number: int, name: str) -> bool:
        """Add a file's rows and its part of the audit. Returns whether some of it stayed shut."""
        outcome, job = self._outcomes[number], self.job
        record = harvest.record_of(outcome.harvest)
        self.report(outcome.faults)
        for inner in record["overrides"]:
            self.overrides.of(inner)
        job.names.unnamed.update(record["names"]["unnamed"])
        job.names.firms.update(record["names"]["firms"])
        numbers = job.ledger.absorb(record["ledger"])
        needed = job.collector.absorb(outcome.harvest, record["rows"], *numbers)
        if outcome.harvest.parent == self.task.scratch and not needed:
            outcome.harvest.unlink()
        self.audit.ignored += record["ignored"]
        self.maps += record["maps"]
        if sheets := record["sheets"]:
            self.audit.files.append(
                {
                    "path": printable(name),
                    **record["content"],
                    "layout": ", ".join(sorted({sheet["layout"] for sheet in sheets})),
                    "rows": sum(sheet["rows"] for sheet in sheets),
                    "sheets": sorted(sheets, key=lambda sheet: sheet["name"]),
                }
            )
        return bool(record["unopened"])


def _lacks_names(record: Record, directory: Directory) -> bool:
    """Whether a file waits for tickers, or took others than the whole folder gives."""
    return record["waiting"] or not all(directory.confirms(*a) for a in record["names"]["answers"])
