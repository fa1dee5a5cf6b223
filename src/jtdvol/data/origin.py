"""What can be said of a raw folder without reading its tables."""

import os
from dataclasses import dataclass
from pathlib import Path

from jtdvol.errors import InputError

SYNTHETIC_MARK = "SYNTHETIC.txt"
SOURCE_NOTE = "SOURCE.txt"
TRUTH = "truth.json"
SYNTHETIC_LINE = "Synthetic data: this tests the pipeline and proves nothing about the paper."


@dataclass(frozen=True)
class Source:
    line: str
    """Printed under every exhibit."""
    synthetic: bool
    annotated: bool = False
    """The folder describes itself in SOURCE.txt, as one with assumed inputs should."""


def listing(raw: Path) -> list[tuple[str, int, int]]:
    """Each file's relative path, size and time of last change, following links once."""
    files, seen = [], set()
    for folder, subfolders, names in os.walk(raw, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        subfolders.sort()
        for path in (Path(folder, name) for name in names):
            status = path.stat() if path.exists() else path.lstat()
            # The inode's time also catches a file swapped for one with the same size and date.
            changed = max(status.st_mtime_ns, status.st_ctime_ns)
            files.append((path.relative_to(raw).as_posix(), status.st_size, changed))
    return sorted(files)


def synthetic_marks(raw: Path) -> list[Path]:
    return [raw / path for path, _, _ in listing(raw) if Path(path).name == SYNTHETIC_MARK]


def true_parameter_files(raw: Path) -> list[Path]:
    """What the generator left beside its quotes."""
    return [path for mark in synthetic_marks(raw) if (path := mark.with_name(TRUTH)).is_file()]


def require_folder(raw: Path) -> None:
    if not raw.is_dir():
        cause = "is a file; give the folder that holds it" if raw.exists() else "no such folder"
        raise InputError(f"{raw}: {cause}")


def describe(raw: Path) -> Source:
    if synthetic_marks(raw):
        return Source(SYNTHETIC_LINE, synthetic=True)
    if (note := raw / SOURCE_NOTE).is_file():
        content = note.read_bytes()
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        line = " ".join(content.decode(encoding, errors="replace").split())
        if not 0 < len(line) <= 300:
            raise InputError(f"{note}: must hold 1 to 300 characters, to print under each exhibit")
        return Source(line, synthetic=False, annotated=True)
    return Source(f"Data: the files in the folder {raw.resolve().name}.", synthetic=False)
