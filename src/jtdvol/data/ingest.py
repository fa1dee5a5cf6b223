"""From a folder of downloads to the store of ticker-days, and the audit of how."""

import datetime as dt
import json
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from jtdvol.config.ingest import IngestSettings
from jtdvol.data import store
from jtdvol.data.audit import Audit
from jtdvol.data.canonical.collector import Collector, Selection
from jtdvol.data.canonical.coverage import Coverage
from jtdvol.data.canonical.days import Days
from jtdvol.data.canonical.flags import CurveFlags
from jtdvol.data.canonical.history import History
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.writer import Writer
from jtdvol.data.origin import SYNTHETIC_MARK, walk
from jtdvol.data.overrides import Unreadable, printable
from jtdvol.data.readers import show
from jtdvol.data.readers.file import Task
from jtdvol.data.readers.folder import FolderReader
from jtdvol.data.readers.harvest import HarvestCache
from jtdvol.data.readers.names import Names
from jtdvol.data.readers.reading import Job
from jtdvol.errors import InputError
from jtdvol.files import write_text

if TYPE_CHECKING:
    from jtdvol.data.trial import Trial

__all__ = ["check", "ingest"]


def _silent(message: str) -> None:
    pass


def ingest(
    raw: Path,
    out: Path,
    settings: IngestSettings,
    *,
    shards: int,
    tickers: Sequence[str] | None = None,
    start: dt.date | None = None,
    end: dt.date | None = None,
    log: Callable[[str], None] = _silent,
    cache: Path | None = None,
    cores: int = 1,
) -> Audit:
    """Read every file under `raw`, and write the ticker-days into the folder `out`.

    The days are divided among `shards` files, which `jtdvol.data.store` reads. Only the `tickers`
    and the dates from `start` to `end`, both included, are kept; None keeps all. `log` is given a
    line for each table read. The audit is returned, and saved as `audit.json` and `audit.txt`.

    With a `cache` folder, a file is parsed only if its content, its overrides, the settings, the
    selection or the readers have changed, and entries that this call does not use are removed. Up
    to `cores` files are parsed at a time. Neither changes a byte of what is written.

    Raises `InputError` with all the faults of the first file that has any, or if the folder has
    no usable quotes. An earlier store in `out` is then left as it was.
    """
    for name, count in (("shards", shards), ("cores", cores)):
        if count < 1:
            raise InputError(f"{name} must be at least 1, not {count}")
    for name, folder in (("output", out), ("cache", cache)):
        if folder and raw.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{folder}: the {name} folder must not hold the raw folder {raw}")
    selection, names = _selection(tickers, start, end), walk(raw, out, cache or out)
    settings = _for_files(settings, names)
    out.mkdir(parents=True, exist_ok=True)
    # Beside the output, since a cluster's temporary folder is often small or in memory.
    with tempfile.TemporaryDirectory(prefix=".ingest-", dir=out) as scratch:
        harvests = HarvestCache(cache, settings, selection) if cache else None
        run = _Run(Task(raw, settings, selection, Path(scratch), harvests), log, persist=False)
        run.reader.read(names, cores)
        run.assemble(out, shards)
        run.reader.prune()
    write_text(out / "audit.json", json.dumps(run.audit.to_dict(), indent=1) + "\n")
    write_text(out / "audit.txt", run.audit.text())
    days = sum(entry["days"] for entry in run.audit.coverage)
    dropped = sum(entry["rows"] for entry in run.audit.dropped)
    log(f"{days:,} ticker-days; {dropped:,} rows dropped or merged, as audit.txt explains")
    return run.audit


def check(
    raw: Path,
    settings: IngestSettings,
    *,
    tickers: Sequence[str] | None = None,
    start: dt.date | None = None,
    end: dt.date | None = None,
    trial: "Trial | None" = None,
) -> Audit:
    """The audit that `ingest` would give, with every file's fault in `errors`. Writes nothing.

    The arguments mean what they do in `ingest`. A faulty table counts for nothing in the audit.
    The audit also has every sheet's map and, with a `trial`, what trying each day showed.
    Raises `InputError` only if the folder cannot be listed or the period is empty.
    """
    selection, names = _selection(tickers, start, end), walk(raw)
    settings = _for_files(settings, names)
    with tempfile.TemporaryDirectory(prefix="jtdvol-check-") as scratch:
        task = Task(raw, settings, selection, Path(scratch), None, shows_maps=True)
        run = _Run(task, _silent, persist=True)
        run.reader.read(names, cores=1)
        (out := Path(scratch, "store")).mkdir()
        run.assemble(out if trial else None, shards=1)
        if trial:
            trial.run(store.load_days(out, 0) if run.audit.coverage else (), run.audit)
    section, maps = run.reader.overrides.section(), run.reader.maps
    run.audit.maps, run.audit.distinct_maps = show.config(section, maps), show.summary(maps)
    return run.audit


def _selection(
    tickers: Sequence[str] | None, start: dt.date | None, end: dt.date | None
) -> Selection:
    if start and end and start > end:
        raise InputError(f"the period starts on {start}, after it ends on {end}")
    return Selection(None if tickers is None else [t.strip().upper() for t in tickers], start, end)


def _for_files(settings: IngestSettings, names: Sequence[str]) -> IngestSettings:
    """The synthetic market lists an expiry on Good Friday 2008, and prices it to that day."""
    synthetic = any(Path(name).name == SYNTHETIC_MARK for name in names)
    return settings.model_copy(update={"holidays": "none"}) if synthetic else settings


class _Run:
    def __init__(self, task: Task, log: Callable[[str], None], persist: bool) -> None:
        self._raw, self._scratch, settings = task.raw, task.scratch, task.settings
        ledger = Ledger()
        collector = Collector(settings, task.selection, ledger, task.scratch / "runs")
        self._job, self.audit = Job(settings, Names(settings), ledger, collector), Audit()
        self.reader = FolderReader(task, self._job, self.audit, log, persist)

    def assemble(self, out: Path | None, shards: int) -> None:
        """Turn the rows into days, write them if `out` is given, and complete the audit."""
        settings, ledger, collector = self._job.settings, self._job.ledger, self._job.collector
        history = History(collector, ledger)
        coverage = Coverage(collector.tickers, collector.curves, settings)
        returns = list(history.returns())
        flags = CurveFlags(collector, ledger)
        writer = Writer(self._scratch, shards, collector.tickers, history.rates.rows)
        with ExitStack() as stack:
            stack.callback(writer.close)
            for batch in collector.batches():
                days = Days(batch, history, settings, ledger)
                if len(days.keys):
                    coverage.add(days)
                    if out:
                        writer.add(days, flags.of(days.keys))
        self._complete(coverage)
        if out:
            writer.add_returns(returns)
            writer.publish(out)

    def _complete(self, coverage: Coverage) -> None:
        audit, ledger, names = self.audit, self._job.ledger, self._job.names
        audit.coverage, audit.missing = coverage.entries(), coverage.missing()
        absent = set(self._job.collector.selection.tickers or ())
        absent -= {entry["ticker"] for entry in audit.coverage}
        audit.missing += [f"{ticker}: no option or CDS quotes" for ticker in sorted(absent)]
        audit.tables, audit.dropped = ledger.totals(), ledger.dropped()
        audit.notes = [*ledger.notes, *ledger.blanked(), *coverage.notes()]
        if unnamed := sorted(names.unnamed):
            line = self.reader.overrides.line({"secids": dict.fromkeys(unnamed[:3], "TICKER")})
            audit.notes.append(
                f"Secids without a ticker ({len(unnamed):,}) are named like SECID{unnamed[0]}, so "
                f"no CDS curve joins them. Add secnmd to the folder, or name them: {line}"
            )
        if permnos := sorted(names.permnos):
            line = self.reader.overrides.line({"identifiers": dict.fromkeys(permnos[:3], "TICKER")})
            audit.notes.append(
                f"CRSP stocks without a ticker ({len(permnos):,}) are named like {permnos[0]}, so "
                f"no quotes join them. Export them with TICKER, or name them: {line}"
            )
        if coded := self._job.collector.coded:
            line = self.reader.overrides.line({"identifiers": dict.fromkeys(coded[:3], "TICKER")})
            audit.notes.append(
                f"CDS without a ticker ({len(coded):,}) are named like {coded[0]}, so no options "
                f"join them. Name them: {line}"
            )
        if not any(entry["with_cds"] for entry in audit.coverage):
            for entry in audit.dropped:
                value, _, setting = entry["reason"].partition(" is not among ")
                if entry["table"] == "cds" and setting:
                    listed = [*getattr(self._job.settings, setting), value]
                    line = self.reader.overrides.line({setting: listed})
                    audit.notes.append(f"No CDS curve is left. To use those of {value}: {line}")
        if not audit.coverage and not audit.errors:
            self.reader.report([Unreadable(str(self._raw), self._no_quotes())])

    def _no_quotes(self) -> str:
        audit = self.audit
        lost = [d for d in audit.dropped if d["table"] in ("options", "cds")]
        if lost:
            reasons = "; ".join(f"{d['table']}, {d['reason']} ({d['rows']:,})" for d in lost)
            seen = ", ".join(self._job.collector.tickers[:12]) or "none"
            return f"every option and CDS row was dropped: {reasons}. Tickers seen: {seen}"
        has = [f"{f['path']} ({f['layout']}, {f['rows']:,} rows)" for f in audit.files]
        has += [f"{item['path']} (ignored: {item['reason']})" for item in audit.ignored]
        more = f" and {len(has) - 6} more" if len(has) > 6 else ""
        return printable(
            f"has no option or CDS quotes; it holds {', '.join(has[:6]) or 'no files'}{more}"
        )
