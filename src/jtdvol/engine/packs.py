"""The cache's files. Each is a list of entries that one job at a time appends to.

A pack holds days of one shard, and is named `<shard>-of-<shards>.<lane>.pack`. Rules that may run
at the same time write to different lanes, so no file needs a lock. An entry is one line:

    <format> <checksum> <key> <day's hash> <result as JSON>

A line that a kill cut short, or that was damaged later, fails its checksum and is passed over.
"""

import hashlib
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

FORMAT = b"2"
_NAME = re.compile(r"(\d+)-of-([1-9]\d*)\.\w+\.pack")


class Entry(NamedTuple):
    key: str
    day: int
    """The hash that `store.shard_of` divides by the number of shards."""
    body: bytes

    @property
    def line(self) -> bytes:
        """It begins with its newline, which ends any line that was cut short before it."""
        content = b"%s %d %s" % (self.key.encode(), self.day, self.body)
        return b"\n%s %s %s" % (FORMAT, _checksum(content), content)


class Place(NamedTuple):
    path: Path
    offset: int


def pack_path(folder: Path, shard: int, shards: int, lane: str) -> Path:
    return folder / f"{shard}-of-{shards}.{lane}.pack"


def entries(folder: Path, shard: int, shards: int) -> Iterator[tuple[Entry, Place]]:
    """The sound entries of a shard's days, however the runs that wrote them were sharded."""
    for path in sorted(folder.glob("*.pack")):
        # Two shards share days only if they agree modulo the factor that their counts share.
        name = _NAME.fullmatch(path.name)
        if name and (int(name[1]) - shard) % math.gcd(int(name[2]), shards) == 0:
            with path.open("rb") as file:
                offset = 0
                for line in file:
                    if (entry := _parse(line)) and entry.day % shards == shard:
                        yield entry, Place(path, offset)
                    offset += len(line)


def read_entry(file: BinaryIO, offset: int) -> Entry | None:
    file.seek(offset)
    return _parse(file.readline())


def _parse(line: bytes) -> Entry | None:
    match line.removesuffix(b"\n").split(b" ", 2):
        case [version, checksum, content] if version == FORMAT and checksum == _checksum(content):
            key, day, body = content.split(b" ", 2)
            return Entry(key.decode(), int(day), body)
    return None


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest()[:24].encode()
