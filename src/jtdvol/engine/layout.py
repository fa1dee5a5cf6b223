"""Where things are in a results folder."""

import datetime as dt
import heapq
import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from jtdvol.data.day import DaySummary
from jtdvol.data.origin import Source
from jtdvol.engine.codec import decode, encode
from jtdvol.engine.outcome import Stopped
from jtdvol.files import atomic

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


@dataclass(frozen=True)
class Results:
    folder: Path
    shards: int

    @property
    def cache(self) -> Path:
        return self.folder / "cache"

    @property
    def work(self) -> Path:
        """Files that pass between rules. Their form may change in any release."""
        return self.folder / "work"

    @property
    def store(self) -> Path:
        return self.work / "ingest"

    @property
    def source(self) -> Source:
        return Source(**json.loads((self.store / "source.json").read_bytes()))

    def records_file(self, step: str, shard: int) -> Path:
        return self.work / step / f"{shard}.jsonl"

    def write(self, step: str, shard: int, records: Iterable[Record[Any]]) -> None:
        with atomic(self.records_file(step, shard)) as scratch, scratch.open("w") as file:
            file.writelines(encode(record) + "\n" for record in records)

    def read(self, step: str, shard: int) -> Iterator[Record[Any]]:
        with self.records_file(step, shard).open() as file:
            yield from map(decode, file)

    def merged(self, step: str) -> Iterator[Record[Any]]:
        """A step's records from all shards, in order of ticker and date."""
        with ExitStack() as stack:
            paths = (self.records_file(step, shard) for shard in range(self.shards))
            streams = [map(decode, stack.enter_context(path.open())) for path in paths]
            yield from heapq.merge(*streams, key=lambda record: (record.ticker, record.date))
