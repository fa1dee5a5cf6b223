"""Where things are in a results folder."""

import datetime as dt
import heapq
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Generic, TypeVar

from jtdvol.data.day import DaySummary
from jtdvol.data.origin import Source
from jtdvol.data.store import load_days, shard_of
from jtdvol.engine.codec import decode, encode
from jtdvol.engine.outcome import Stopped, require_few_faults
from jtdvol.errors import InputError
from jtdvol.io.files import atomic

BUSY = "busy.json"
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Record(Generic[T]):
    """What one step made of one day."""

    ticker: str
    date: dt.date
    inputs: DaySummary
    result: T | Stopped
    cached: list[str]
    """The cache entries behind `result`, which pruning keeps."""
    faulted: bool = False
    """The step met an unexpected exception on this day."""

    @property
    def key(self) -> tuple[str, dt.date]:
        return self.ticker, self.date


@dataclass(frozen=True)
class Results:
    folder: Path
    shards: int

    @property
    def cache(self) -> Path:
        return self.folder / "cache"

    @property
    def parsed(self) -> Path:
        """The rows of each raw file, kept so that only a changed file is read again."""
        return self.folder / "parsed"

    @property
    def work(self) -> Path:
        """Files that pass between rules. Their form may change in any release."""
        return self.folder / "work"

    @property
    def lock(self) -> Path:
        return self.work / "lock"

    @property
    def stamps(self) -> Path:
        return self.work / "stamps"

    @property
    def finished(self) -> Path:
        """It holds a mark for each optional study that has been built whole."""
        return self.work / "finished"

    @property
    def targets_file(self) -> Path:
        return self.work / "targets.txt"

    @property
    def targets(self) -> list[str]:
        """The targets that the present run was asked for."""
        return self.targets_file.read_text().split() if self.targets_file.exists() else []

    @property
    def store(self) -> Path:
        return self.work / "ingest"

    @property
    def source(self) -> Source:
        return Source(**json.loads((self.store / "source.json").read_bytes()))

    @property
    def busy_shards(self) -> list[int]:
        """Those that have a day. The others get no jobs, and may have records from another run."""
        try:
            listed = json.loads((self.store / BUSY).read_bytes())
        except FileNotFoundError:  # Release 0.1.0 gave every shard its jobs.
            listed = range(self.shards)
        return [shard for shard in listed if shard < self.shards]

    def records_file(self, step: str, shard: int) -> Path:
        return self.work / step / f"{shard}.jsonl"

    def write(self, step: str, shard: int, records: Iterable[Record[Any]]) -> None:
        with atomic(self.records_file(step, shard)) as scratch, scratch.open("w") as file:
            file.writelines(encode(record) + "\n" for record in records)

    def read(self, step: str, shard: int) -> Iterator[Record[Any]]:
        with self.records_file(step, shard).open() as file:
            yield from map(decode, file)

    def find(self, step: str, days: Iterable[tuple[str, dt.date]]) -> dict[Any, Record[Any]]:
        """The records of a few days, by ticker and date. No other line is decoded."""
        wanted: dict[int, set[str]] = defaultdict(set)
        for ticker, date in days:
            # A record's line gives its class, its ticker and its date before its inputs.
            label = encode({"ticker": ticker, "date": date})[1:-1]
            wanted[shard_of(ticker, date, self.shards)].add(label)
        found = []
        for shard, labels in wanted.items():
            with self.records_file(step, shard).open() as file:
                for line in file:
                    if line[line.index('"ticker":') : line.index(',"inputs":')] in labels:
                        found.append(decode(line))
        return {record.key: record for record in found}

    def merged(self, step: str) -> Iterator[Record[Any]]:
        """A step's records from all shards, in order of ticker and date.

        Every step's records pass through here, so this is where too many faults stop the run.
        """
        faulted = worked = 0
        with ExitStack() as stack:
            paths = (self.records_file(step, shard) for shard in self.busy_shards)
            streams = [map(decode, stack.enter_context(path.open())) for path in paths]
            for record in heapq.merge(*streams, key=lambda record: record.key):
                faulted += record.faulted
                worked += record.faulted or bool(record.cached)
                yield record
        require_few_faults(step, faulted, worked, self.folder / "logs")

    def joined(self, *steps: str) -> Iterator[tuple[Record[Any], ...]]:
        """Each day's records from several steps that record every day."""
        return self._same_days(*map(self.merged, steps))

    def days_with(self, shard: int, *steps: str) -> Iterator[tuple[Any, ...]]:
        """Each `MarketDay` of a shard, followed by its records from `steps`."""
        return self._same_days(load_days(self.store, shard), *(self.read(n, shard) for n in steps))

    def _same_days(self, *streams: Iterable[Any]) -> Iterator[tuple[Any, ...]]:
        for rows in zip_longest(*streams):
            if len({row and (row.ticker, row.date) for row in rows}) > 1:
                raise InputError(
                    f"{self.work}: its steps do not list the same days; remove this folder and run "
                    "again, which keeps the finished days"
                )
            yield rows
