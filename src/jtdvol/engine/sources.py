"""Noticing an edit to the source during a run.

A job may load a file before the edit and hash it after, or the other way about. Its results would
then be kept under the key of code that did not compute them.
"""

import json
import socket
import sys
from pathlib import Path
from typing import Any

from jtdvol.engine.provenance import PACKAGE, file_hash
from jtdvol.errors import InputError
from jtdvol.io.files import project_root

NAME = "sources.json"
KINDS = (".py", ".yaml", ".jinja", ".js", ".css", ".csv")


class SourceChanged(InputError):
    pass


def snapshot() -> str:
    """The state of every file that a job's results depend on, to be taken before any is hashed."""
    files = {name: [_status(path), file_hash(path)] for name, path in _files().items()}
    return json.dumps({"host": socket.gethostname(), "files": files}, separators=(",", ":"))


class Watch:
    """Compares the source with the snapshot at `path`. A script run by hand has none."""

    def __init__(self, path: Path) -> None:
        self._then: Any = json.loads(path.read_bytes()) if path.exists() else None
        self._seen = (0, 0)

    def check(self) -> None:
        if self._then is None:
            return
        # Times also show an edit that was undone, but another host may have its own copy.
        here = self._then["host"] == socket.gethostname()
        then = self._then["files"]
        for name, path in _files().items():
            if name in then and then[name][0 if here else 1] != (
                _status if here else file_hash.__wrapped__
            )(path):
                raise SourceChanged(f"{path}: changed during the run; run the same command again")

    def check_if_more_is_loaded(self) -> None:
        """Cheap enough to call for each day."""
        if (loaded := (len(sys.modules), file_hash.cache_info().currsize)) != self._seen:
            self.check()
            self._seen = loaded


def _files() -> dict[str, Path]:
    folders = PACKAGE, project_root() / "workflow" / "scripts", project_root() / "data/published"
    return {
        path.relative_to(folder.parent).as_posix(): path
        for folder in folders
        for path in folder.rglob("*")
        if path.suffix in KINDS and not path.name.startswith(".")
    }


def _status(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
