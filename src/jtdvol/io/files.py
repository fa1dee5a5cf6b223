"""Write files atomically, compute checksums, and find the files that ship beside the code."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes.

    A rename needs no lock, so concurrent jobs on a shared disk may write the same file.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with naming(path, scratch):
            yield scratch
            scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def naming(path: Path, scratch: Path | None = None) -> Iterator[None]:
    """Make the error from a failed write name `path`.

    It would otherwise name no file, or the `scratch` file, which the user never sees.
    """
    try:
        yield
    except OSError as error:
        if error.errno and error.filename in (None, scratch and os.fspath(scratch)):
            raise OSError(error.errno, os.strerror(error.errno), os.fspath(path)) from error
        raise


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with the same bytes on every platform."""
    with atomic(path) as scratch:
        scratch.write_bytes(text.encode())


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def project_root() -> Path:
    """Return the folder with the Snakefile and `data/published`: the checkout or a wheel's copy."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "_project"
    return shipped if shipped.is_dir() else package.parents[1]
