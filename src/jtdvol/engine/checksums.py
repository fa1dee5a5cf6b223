"""Checksums of the files that one job leaves for another. Each job keeps a list of its own."""

import json
from collections.abc import Container, Iterable
from pathlib import Path

from jtdvol.engine.layout import Results
from jtdvol.io.files import sha256, write_text

READ_AGAIN = (".csv", ".json", ".jsonl", ".parquet")


def forget(results: Results, job: str) -> None:
    _list_of(results, job).unlink(missing_ok=True)


def record(results: Results, job: str, outputs: Iterable[Path]) -> None:
    """`job` is its rule's name, and after a hyphen any wildcard. An output may be a folder."""
    files = [file for path in outputs for file in (path, *sorted(path.rglob("*")))]
    sums = {
        file.relative_to(results.folder).as_posix(): _checksum(file)
        for file in files
        if file.suffix in READ_AGAIN and file.is_relative_to(results.folder)
    }
    if sums:
        write_text(_list_of(results, job), json.dumps(sums))


def damaged(results: Results, rule: str, among: Container[Path] | None = None) -> list[Path]:
    """The files of a rule's jobs that are not as they were written, or are gone from work/."""
    found = []
    for listed in lists(results, rule):
        try:
            sums = dict(json.loads(listed.read_bytes()))
        except (ValueError, TypeError):
            found.append(listed)
            continue
        for name, expected in sums.items():
            path = results.folder / name
            needed = path.exists() or path.is_relative_to(results.work)
            if needed and (among is None or path in among) and _checksum(path) != expected:
                found.append(path)
    return found


def lists(results: Results, rule: str) -> list[Path]:
    return sorted(_list_of(results, rule).parent.glob(f"{rule}[-.]*"))


def _list_of(results: Results, job: str) -> Path:
    return results.work / "checksums" / f"{job}.json"


def _checksum(path: Path) -> str | None:
    try:
        return sha256(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
