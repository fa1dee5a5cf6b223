"""From a folder of downloads to the store of ticker-days, and the audit of how."""

import datetime as dt
import json
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from jtdvol.config.ingest import IngestSettings
from jtdvol.data import store
from jtdvol.data.advice import advice, coded_firms, no_quotes
from jtdvol.data.audit import Audit
from jtdvol.data.canonical.collector import Selection
from jtdvol.data.canonical.coverage import Coverage
from jtdvol.data.canonical.days import Days
from jtdvol.data.canonical.flags import CurveFlags
from jtdvol.data.canonical.history import History
from jtdvol.data.canonical.writer import Writer
from jtdvol.data.day import MarketDay
from jtdvol.data.origin import SYNTHETIC_MARK, walk
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import show
from jtdvol.data.readers.file import Task
from jtdvol.data.readers.folder import FolderReader
from jtdvol.data.readers.harvest import HarvestCache
from jtdvol.errors import InputError
from jtdvol.io.files import write_text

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
        reader = FolderReader(Task(raw, settings, selection, Path(scratch), harvests), log)
        reader.read(names, cores)
        audit = _assemble(reader, out, shards)
        reader.prune()
    write_text(out / "audit.json", json.dumps(audit.to_dict(), indent=1) + "\n")
    write_text(out / "audit.txt", audit.text())
    days = sum(entry["days"] for entry in audit.coverage)
    dropped = sum(entry["rows"] for entry in audit.dropped)
    log(f"{days:,} ticker-days; {dropped:,} rows dropped or merged, as audit.txt explains")
    return audit


def check(
    raw: Path,
    settings: IngestSettings,
    *,
    tickers: Sequence[str] | None = None,
    start: dt.date | None = None,
    end: dt.date | None = None,
    trial: Callable[[Iterable[MarketDay], Audit], None] | None = None,
) -> Audit:
    """The audit that `ingest` would give, with every file's fault in `errors`. Writes nothing.

    The arguments mean what they do in `ingest`. A faulty table counts for nothing in the audit.
    The audit also has every sheet's map and, with a `trial`, what that finds in the days.
    Raises `InputError` only if the folder cannot be listed or the period is empty.
    """
    selection, names = _selection(tickers, start, end), walk(raw)
    settings = _for_files(settings, names)
    with tempfile.TemporaryDirectory(prefix="jtdvol-check-") as scratch:
        reader = FolderReader(Task(raw, settings, selection, Path(scratch), checks=True), _silent)
        reader.read(names, cores=1)
        (out := Path(scratch, "store")).mkdir()
        audit = _assemble(reader, out if trial else None, shards=1)
        if trial:
            trial(store.load_days(out, 0) if audit.coverage else (), audit)
    audit.maps = show.config(reader.overrides.section(), reader.maps)
    audit.distinct_maps = show.summary(reader.maps)
    return audit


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


def _assemble(reader: FolderReader, out: Path | None, shards: int) -> Audit:
    """Turn the rows into days, write them if `out` is given, and complete the audit."""
    job, audit = reader.job, reader.audit
    settings, ledger, collector = job.settings, job.ledger, job.collector
    history = History(collector, ledger)
    coverage = Coverage(collector.tickers, collector.curves, settings)
    returns, flags = list(history.returns()), CurveFlags(collector, ledger)
    with closing(
        Writer(reader.task.scratch, shards, collector.tickers, history.rates.rows)
    ) as writer:
        for batch in collector.batches():
            if len((days := Days(batch, history, settings, ledger)).keys):
                coverage.add(days)
                if out:
                    writer.add(days, flags.of(days.keys))
    audit.coverage, audit.missing = coverage.entries(), coverage.missing()
    absent = set(collector.selection.tickers or ()) - {entry["ticker"] for entry in audit.coverage}
    audit.missing += [f"{ticker}: no option or CDS quotes" for ticker in sorted(absent)]
    audit.tables, audit.dropped = ledger.totals(), ledger.dropped()
    audit.notes = [*ledger.notes, *ledger.blanked(), *coverage.notes()]
    audit.unjoined = sorted(coded_firms(job))
    audit.notes += advice(job, audit, reader.overrides.line)
    if not audit.coverage and not audit.errors:
        reader.report([Unreadable(str(reader.task.raw), no_quotes(job, audit))])
    if out:
        writer.add_returns(returns)
        writer.publish(out)
    return audit
