"""Keeping two runs out of one folder."""

import atexit
import errno
import fcntl
import os
import socket
from pathlib import Path
from typing import TextIO

from jtdvol.errors import InputError

NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
READ_ONLY = (errno.EACCES, errno.EPERM, errno.EROFS)


def hold(path: Path, folder: Path, shared: bool = False) -> TextIO | None:
    """Hold the lock `path` on `folder` while the returned file is open.

    The system lets go of it however the process ends. A `shared` lock admits others of its kind.
    A folder that cannot be written to needs none.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("a+")
    except OSError as error:
        if error.errno in READ_ONLY:
            return None
        raise
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except OSError as error:
        file.seek(0)
        process, _, host = file.read().strip().partition(" on ")
        by_note = error.errno in NO_LOCKS
        if not by_note or _may_be_alive(process, host):
            file.close()
            who = f" (process {process} on {host})" if host else ""
            advice = f"; if it has ended, delete {path}" if by_note else ""
            raise InputError(
                f"{folder}: another run{who} is using it; wait, or give another folder{advice}"
            ) from None
    if not shared:
        file.truncate(0)
        print(f"{os.getpid()} on {socket.gethostname()}", file=file, flush=True)
        atexit.register(lambda: file.closed or file.truncate(0))
    return file


def _may_be_alive(process: str, host: str) -> bool:
    """On a disk without locks, the holder's note is all that there is to go by."""
    if host != socket.gethostname() or not process.isdigit():
        return bool(host)
    try:
        os.kill(int(process), 0)
    except OSError as error:
        return error.errno != errno.ESRCH
    return True
