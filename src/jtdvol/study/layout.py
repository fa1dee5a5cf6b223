"""Where things are in a results folder."""

import heapq
import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from jtdvol.data.origin import Source
from jtdvol.files import atomic
from jtdvol.study.outcome import Record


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

    def write(self, step: str, shard: int, records: Iterable[Record]) -> None:
        with atomic(self.records_file(step, shard)) as scratch, scratch.open("w") as file:
            file.writelines(json.dumps(record, separators=(",", ":")) + "\n" for record in records)

    def read(self, step: str, shard: int) -> Iterator[Record]:
        with self.records_file(step, shard).open() as file:
            yield from map(json.loads, file)

    def merged(self, step: str) -> Iterator[Record]:
        """A step's records from all shards, in order of ticker and date."""
        with ExitStack() as stack:
            paths = (self.records_file(step, shard) for shard in range(self.shards))
            streams = [map(json.loads, stack.enter_context(path.open())) for path in paths]
            yield from heapq.merge(*streams, key=lambda record: (record["ticker"], record["date"]))
