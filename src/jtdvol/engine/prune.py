"""Removing the cache entries that a run no longer uses."""

import json
import shutil
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from jtdvol.engine.layout import Results
from jtdvol.engine.lock import hold
from jtdvol.engine.packs import entries, pack_path
from jtdvol.io.files import atomic

# Release 0.1.0 filed the steps' records under these names, and kept a file for each entry.
RETIRED_STEPS = ("credit", "smile", "surface", "repricing", "regression", "robustness", "compare")


class Pruned(NamedTuple):
    freed_bytes: int
    kept_entries: int


def remove_retired_records(results: Results) -> None:
    """Once a folder has been run again, they would only keep dead cache entries from pruning."""
    for step in RETIRED_STEPS:
        shutil.rmtree(results.work / step, ignore_errors=True)


def prune(results: Results, everything: bool = False) -> Pruned:
    """Leave one pack for each shard, with what the run's records cite. Results are untouched."""
    with hold(results.lock, results.folder) or nullcontext():
        return _prune(results, everything)


def _prune(results: Results, everything: bool) -> Pruned:
    before, kept, packs = _size(results.cache) + _size(results.parsed), 0, set()
    for folder in (results.cache, results.parsed) if everything else ():
        shutil.rmtree(folder, ignore_errors=True)
    for shard in results.busy_shards if any(results.cache.glob("*.pack")) else []:
        packs.add(path := pack_path(results.cache, shard, results.shards, "study"))
        kept += _repack(results, shard, path)
    for path in set(results.cache.glob("*.pack")) - packs:
        path.unlink()
    kept += _prune_single_files(results)
    # What killed jobs left behind.
    for path in results.folder.rglob(".*.partial"):
        if path.is_file():
            path.unlink()
    return Pruned(before - _size(results.cache) - _size(results.parsed), kept)


def _repack(results: Results, shard: int, path: Path) -> int:
    wanted = _cited(results.work.glob(f"*/{shard}.jsonl"))
    count = len(wanted)
    with atomic(path) as scratch, scratch.open("wb") as file:
        for entry, _ in entries(results.cache, shard, results.shards):
            if entry.key in wanted:
                wanted.remove(entry.key)
                file.write(entry.line)
    return count - len(wanted)


def _prune_single_files(results: Results) -> int:
    """Those of release 0.1.0, which its own records cite by path."""
    records = (path for step in RETIRED_STEPS for path in results.work.glob(f"{step}/*.jsonl"))
    used, kept = _cited(path for path in records if int(path.stem) < results.shards), 0
    steps = (*RETIRED_STEPS, "score")
    for folder in [path for step in steps for path in results.cache.glob(f"{step}/*")]:
        for path in list(folder.iterdir()):
            if path.relative_to(results.cache).as_posix() in used:
                kept += 1
            else:
                path.unlink()
        if not any(folder.iterdir()):
            folder.rmdir()
    return kept


def _cited(records: Iterable[Path]) -> set[str]:
    used: set[str] = set()
    for path in records:
        with path.open() as lines:
            for line in lines:
                used.update(json.loads(line)["cached"])
    return used


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
