"""Reading files on several cores."""

import multiprocessing
import os
import threading
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor

from jtdvol.data.readers.file import Outcome, Task

# Less than this is read before a second process would be of use.
WORTH_SHARING_BYTES = 8 << 20
_task: Task


def outcomes(task: Task, files: dict[int, str], cores: int) -> Generator[Outcome, None, None]:
    """The outcome of each numbered file, in order."""
    paths = (task.raw / name for name in files.values())
    sizes = sorted(path.stat().st_size for path in paths if path.is_file()) if cores > 1 else []
    # A spawned process would run the caller's script again, so without fork there is one core.
    if len(sizes) < 2 or sum(sizes[:-1]) < WORTH_SHARING_BYTES or not hasattr(os, "fork"):
        yield from map(task.read, files, files.values())
        return
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(min(cores, len(files)), context, _start, (task,))
    try:
        yield from pool.map(_read, files, files.values())
    finally:
        pool.shutdown(cancel_futures=True)


def _start(task: Task) -> None:
    global _task
    _task = task
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent is killed would otherwise wait for work for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _read(number: int, name: str) -> Outcome:
    return _task.read(number, name)
