"""All that reading one file gave, as a file of its own, and the cache that keeps these.

A harvest holds the bytes of the canonical rows, a record in JSON, and a trailer with the format's
version and a checksum. The cache has one for each raw file, written by rename. It needs no locks,
and an entry that is damaged, or of another version, is read again.
"""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import Any

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical.collector import Selection
from jtdvol.io.files import atomic, sha256

Record = dict[str, Any]

FORMAT = b"jtdvol-rows 1.2 "
LENGTH_DIGITS, CHECKSUM_DIGITS = 16, 64
TRAILER = len(FORMAT) + LENGTH_DIGITS + CHECKSUM_DIGITS
ENTRY = re.compile(r"[0-9a-f]{32}\.rows")
LIBRARIES = ("numpy", "pandas", "pyarrow", "python-calamine")
# Overrides are compared file by file, and the others apply only when days are assembled.
NOT_IN_THE_KEY = {"files", "default_exercise", "project_dividends"}


def finish(path: Path, record: Record) -> None:
    """End a harvest with its record. Only the cache needs the checksum, and fills it in."""
    body = json.dumps(record).encode()
    with path.open("ab") as file:
        file.write(body + FORMAT + b"%0*d" % (LENGTH_DIGITS, len(body)) + bytes(CHECKSUM_DIGITS))


def record_of(path: Path) -> Record:
    with path.open("rb") as file:
        file.seek(-CHECKSUM_DIGITS - LENGTH_DIGITS, os.SEEK_END)
        length = int(file.read(LENGTH_DIGITS))
        file.seek(-TRAILER - length, os.SEEK_END)
        record: Record = json.loads(file.read(length))
    return record


def fingerprint(path: Path) -> dict[str, Any]:
    return {"sha256": sha256(path), "bytes": path.stat().st_size}


class HarvestCache:
    """Entries are named by the raw file's path, the settings, the selection and the code."""

    def __init__(self, folder: Path, settings: IngestSettings, selection: Selection) -> None:
        from importlib.metadata import version  # Slow to import, and most calls have no cache.

        self._folder = folder
        self._context = [
            settings.model_dump_json(exclude=NOT_IN_THE_KEY),
            repr(selection),
            _code_hash(),
            *map(version, LIBRARIES),
        ]

    def find(self, name: str) -> Path | None:
        """The sound entry for a raw file, if there is one. The file may have changed since."""
        path = self._entry(name)
        try:
            with path.open("rb") as file:
                file.seek(-TRAILER, os.SEEK_END)
                trailer = file.read()
            sound = trailer.startswith(FORMAT) and trailer.endswith(_checksum(path))
        except OSError:
            return None
        return path if sound else None

    def keep(self, name: str, harvest: Path) -> Path:
        """Move a finished harvest into the cache, and return its new path."""
        checksum = _checksum(harvest)
        with harvest.open("r+b") as file:
            file.seek(-CHECKSUM_DIGITS, os.SEEK_END)
            file.write(checksum)
        with atomic(entry := self._entry(name)) as scratch:
            shutil.move(harvest, scratch)
        return entry

    def prune(self, used: Collection[Path]) -> None:
        """Remove every other entry, and nothing that is not one."""
        for path in self._folder.glob("*.rows"):
            if ENTRY.fullmatch(path.name) and path not in used:
                path.unlink(missing_ok=True)

    def _entry(self, name: str) -> Path:
        key = hashlib.sha256(json.dumps([name, *self._context]).encode()).hexdigest()
        return self._folder / f"{key[:32]}.rows"


def _checksum(path: Path) -> bytes:
    """Of everything before the checksum's own place."""
    digest, left = hashlib.sha256(), path.stat().st_size - CHECKSUM_DIGITS
    with path.open("rb") as file:
        while left > 0 and (block := file.read(min(left, 1 << 20))):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest().encode()


def _code_hash() -> str:
    data = Path(__file__).parents[1]
    sources = {*data.rglob("*.py"), data / "vendors.yaml", data.parent / "config" / "ingest.py"}
    sources -= set(data.glob("synthetic/**/*.py"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(sources)))).hexdigest()
