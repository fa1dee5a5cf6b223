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


def walk(raw: Path, *skip: Path) -> list[str]:
    """Paths within `raw`, in order. Links are followed once, and hidden folders not entered."""
    require_folder(raw)

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed: {error.strerror}")

    names, seen = [], {raw.resolve(), *(folder.resolve() for folder in skip)}
    for parent, folders, files in os.walk(raw, onerror=refuse, followlinks=True):
        listed, folders[:] = sorted(folders), []
        for folder in listed:
            if folder.startswith("."):
                files.append(folder)
            elif (target := Path(parent, folder).resolve()) not in seen:
                seen.add(target)
                folders.append(folder)
        names += [Path(parent, file).relative_to(raw).as_posix() for file in files]
    return sorted(names)


def listing(raw: Path) -> list[tuple[str, int, int, int]]:
    """Each file that `walk` finds, with its size and its times of change. Empty with no folder."""
    files = []
    for name in walk(raw) if raw.is_dir() else []:
        if not (path := raw / name).is_dir():
            status = path.stat() if path.exists() else path.lstat()
            # The inode's time also catches a file swapped for one with the same size and date.
            files.append((name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return files


def synthetic_marks(raw: Path) -> list[Path]:
    return [raw / path for path, *_ in listing(raw) if Path(path).name == SYNTHETIC_MARK]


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
