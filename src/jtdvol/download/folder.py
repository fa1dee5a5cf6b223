"""The raw folder while it is filled: a file is there whole and in the record, or not at all."""

import fcntl
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.data.origin import synthetic_marks
from jtdvol.download.plan import FILE_PATTERN, Need
from jtdvol.download.record import NAME, Piece, Record, now, read_record
from jtdvol.download.server import Rows, Server
from jtdvol.download.tables import TABLES, Column, Query
from jtdvol.errors import InputError
from jtdvol.io.files import atomic, sha256

TYPES = {"float8": pa.float64(), "date": pa.date32(), "text": pa.string()}


class _NoRows(Exception):
    """Discards a file that would be empty."""


@contextmanager
def opened(folder: Path) -> Iterator[Record]:
    """The folder's record, less the pieces whose file is gone. No other download can enter."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give a folder to download to")
    if synthetic_marks(folder):
        raise InputError(f"{folder}: holds the synthetic market; download to another folder")
    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    lock = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            is_new = False
            raise InputError(f"{folder}: another download is writing to it") from None
        except OSError:  # A cluster's shared disk may have no locks.
            pass
        yield _checked(folder, read_record(folder))
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        os.close(lock)


def _checked(folder: Path, record: Record) -> Record:
    record.pieces = record.present(folder)
    known = {folder / piece.file: piece.sha256 for piece in record.pieces if piece.file}
    for table in TABLES:
        for path in sorted((folder / table.name).glob(FILE_PATTERN)):
            if path not in known:
                raise InputError(
                    f"{path}: is not listed in {folder / NAME}, so its rows might be fetched "
                    "twice. Restore that record, or download to another folder"
                )
            if sha256(path) != known[path]:
                raise InputError(
                    f"{path}: has changed since it was downloaded. Move it out of the folder, and "
                    "it will be fetched again"
                )
    # What a killed download was writing.
    for place in (folder, *(folder / table.name for table in TABLES)):
        for scratch in place.glob(".????????????.partial"):
            scratch.unlink()
    return record


def fetch(
    server: Server,
    need: Need,
    query: Query,
    columns: Sequence[Column],
    folder: Path,
    record: Record,
    progress: Callable[[int], None],
) -> Piece:
    """Stream the query's rows to their file, and save the record. `progress` gets the count."""
    schema = pa.schema([(column.heading, TYPES[column.kind]) for column in columns])

    def write(batches: Iterator[Rows]) -> Counter[str]:
        counts: Counter[str] = Counter()
        with pq.ParquetWriter(scratch, schema, compression="zstd") as writer:
            for rows in batches:
                cells = list(zip(*rows, strict=True))
                writer.write_batch(pa.record_batch(cells, schema=schema))
                counts.update(cells[0] if need.table.key else {"": len(rows)})
                progress(counts.total())
        return counts

    with suppress(_NoRows), atomic(folder / need.file) as scratch:
        counts = server.stream(query, write)
        piece = Piece(
            table=need.table.name,
            start=need.start,
            end=need.end,
            **query._asdict(),
            time=now(),
            rows={ticker: counts[ticker] for ticker in need.tickers},
            file=need.file if counts else None,
            sha256=sha256(scratch) if counts else None,
        )
        # The record comes first: an entry without its file is fetched again, and does no harm.
        record.pieces.append(piece)
        record.save(folder)
        if not counts:
            raise _NoRows
    return piece
