import errno
import fcntl
import os
import socket
import subprocess
import sys

import pytest

from jtdvol import InputError
from jtdvol.engine.lock import hold


def test_readers_share_a_lock_and_keep_out_a_writer(tmp_path):
    path = tmp_path / "lock"
    with hold(path, tmp_path, shared=True), hold(path, tmp_path, shared=True):  # noqa: SIM117
        with pytest.raises(InputError, match="another run is using it"):
            hold(path, tmp_path)
    with hold(path, tmp_path), pytest.raises(InputError, match=f"process {os.getpid()} on"):
        hold(path, tmp_path, shared=True)


def test_on_a_disk_without_locks_the_holders_note_decides(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    path, here = tmp_path / "lock", socket.gethostname()
    for note in (f"{os.getpid()} on {here}", f"1 on not-{here}"):
        path.write_text(note)
        with pytest.raises(InputError, match="if it has ended, delete"):
            hold(path, tmp_path)
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        path.write_text(f"{ended.pid} on {here}")
    with hold(path, tmp_path):
        assert path.read_text() == f"{os.getpid()} on {here}\n"
