"""Removing the cache entries that a run no longer uses."""

import json
import shutil
from pathlib import Path

from jtdvol.engine.layout import Results

# Release 0.1.0 filed the steps' records under these names.
RETIRED_STEPS = ("credit", "smile", "surface", "repricing", "regression", "robustness", "compare")


def remove_retired_records(results: Results) -> None:
    """Once a folder has been run again, they would only keep dead cache entries from pruning."""
    for step in RETIRED_STEPS:
        shutil.rmtree(results.work / step, ignore_errors=True)


def prune(results: Results, everything: bool = False) -> tuple[int, int, int]:
    """The number of files removed, their bytes, and the number kept. Results are untouched."""
    used = set() if everything else _used(results)
    removed = size = kept = 0
    for path in results.cache.glob("*/*/*"):
        if path.relative_to(results.cache).as_posix() in used:
            kept += 1
        else:
            removed, size = removed + 1, size + path.stat().st_size
            path.unlink()
    # What killed jobs left behind.
    for path in results.folder.rglob(".*.partial"):
        if path.is_file():
            path.unlink()
    return removed, size, kept


def _used(results: Results) -> set[str]:
    used: set[str] = set()
    files: list[Path] = [
        path for path in results.work.glob("*/*.jsonl") if int(path.stem) < results.shards
    ]
    for path in files:
        with path.open() as lines:
            for line in lines:
                used.update(json.loads(line)["cached"])
    return used
