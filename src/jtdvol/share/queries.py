"""The part of a download's record that a run rests on, and how a referee repeats it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jtdvol.download import plan, tables
from jtdvol.download.preview import as_text
from jtdvol.download.record import NAME, Lookup, Piece, Record, read_record
from jtdvol.errors import InputError
from jtdvol.io.csvfile import write_csv
from jtdvol.io.files import write_text


@dataclass(frozen=True)
class Repeat:
    """The arguments of one download."""

    tickers_file: str
    period: plan.Span
    cds: bool


def raw_folders(results: Path, manifest: Mapping[str, Any]) -> list[Path]:
    """Where the run's inputs may be. Its own path to them starts from wherever it was run."""
    stated = Path(manifest["config"]["raw"])
    starts = [Path(), *results.resolve().parents] if stated.name else []
    return [start / stated for start in starts if (start / stated).is_dir()]


def find_record(results: Path, manifest: Mapping[str, Any], raw: Path | None) -> Record | None:
    """The queries behind the run's inputs, which are known by their hashes."""
    read = {(file["path"], file["sha256"]) for file in manifest["inputs"]}
    for place in [raw] if raw else raw_folders(results, manifest):
        try:
            record = read_record(place)
        except InputError:  # Any other program's file may have that name.
            continue
        used = [n for n, piece in enumerate(record.pieces) if (piece.file, piece.sha256) in read]
        if used:
            # A query that gave no rows has no file, and counts if it came before the last that did.
            record.pieces = [
                piece
                for piece in record.pieces[: used[-1] + 1]
                if not piece.file or (piece.file, piece.sha256) in read
            ]
            tickers = {ticker for piece in record.pieces for ticker in piece.rows}
            record.links = {t: link for t, link in record.links.items() if t in tickers}
            return record
    if raw:
        raise InputError(f"{raw}: holds no {NAME} that lists the files which this run read")
    return None


def write_queries(record: Record, package: Path) -> list[Repeat]:
    """Write the record, its SQL, and files of tickers that fix each link."""
    record.save(package)
    counted: list[tuple[Lookup | Piece, int]] = [(query, query.rows) for query in record.lookups]
    counted += [(piece, sum(piece.rows.values())) for piece in record.pieces]
    texts = [
        f"-- {query.time:%Y-%m-%d %H:%M} UTC, {rows:,} rows\n"
        + as_text(tables.Query(query.sql, query.parameters))
        for query, rows in counted
    ]
    write_text(package / "queries.sql", "\n".join(texts))

    options, curves = (plan.held(table, record.pieces) for table in (tables.OPTIONS, tables.CURVES))
    groups: dict[tuple[plan.Span, bool], list[str]] = defaultdict(list)
    for ticker in record.links:
        # Options come with the curves where both cover a period, and without them elsewhere.
        for span in curves[ticker]:
            groups[span, True].append(ticker)
        for first, last in options[ticker]:
            if not any(start <= first and last <= end for start, end in curves[ticker]):
                groups[(first, last), False].append(ticker)
    repeats = []
    for number, ((period, cds), tickers) in enumerate(sorted(groups.items()), 1):
        repeats.append(Repeat(f"tickers-{number}.csv", period, cds))
        links = {ticker: record.links[ticker] for ticker in tickers}
        rows = [
            {"ticker": ticker, "secid": link.secid.id, "redcode": link.redcode and link.redcode.id}
            for ticker, link in links.items()
        ]
        write_csv(package / repeats[-1].tickers_file, list(rows[0]), rows)
    return repeats
