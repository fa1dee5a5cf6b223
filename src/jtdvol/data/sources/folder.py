"""Finding the sheets inside a file of the raw folder."""

import bz2
import gzip
import io
import lzma
import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.overrides import Overrides, Unreadable, for_file
from jtdvol.data.sources.sheet import Content, Ignored, check_width, decoding
from jtdvol.data.sources.text import Opener, TextSheet, encoding_of

MAX_NESTING = 4
SMALL_BYTES = 32e6
STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
SIGNATURES = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1",
    "stata": rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "document": rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8|\{\\rtf",
    "other format": (
        rb"HEADER RECORD\*{7}LIB|ARROW1|RD[AX]\d\n"  # SAS transport, Feather, R
        rb"|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]"  # 7-Zip, RAR, Zstandard, tar
    ),
}
DATA_SUFFIX = re.compile(
    r"\.(csv|tsv|xls[xmb]?|ods|parquet|pq|dta|sas7bdat|xpt|gz|zip|rds|rdata|feather|pkl|mat|h5)$"
)
UNKNOWN = "is in a format that cannot be read"
AGAIN = "export it again as CSV, gzip or zip, or skip it"
NOT_DATA = {
    r"(^|/)(\.|__macosx/)|(^|/)(thumbs\.db|desktop\.ini)$": "a hidden or system file",
    r"(^|/)~\$[^/]*$": "an Office lock file",
    r"(^|/)(readme[^/.]*|licen[cs]e|synthetic)(\.txt)?$": "a note",
    r"\.(md|rst|tex|pdf|docx?|pptx?|html?|log)$": "a document",
    r"\.(py|r|sas|do|m|sql|sh|ipynb|ya?ml|toml)$": "a program or its settings",
    r"(^|/)(truth|download)\.json$": "jtdvol's own record of the folder",
}
JSON_START = re.compile(r"""\s*(\[\s*[]{]|\{\s*["'])""")


class _Metered(io.RawIOBase):
    def __init__(self, stream: IO[bytes], check: Callable[[int], None]) -> None:
        self._stream, self._check, self._count = stream, check, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(min(len(buffer), 1 << 20))
        self._count += len(data)
        self._check(self._count)
        buffer[: len(data)] = data
        return len(data)


class Container:
    """One file of the raw folder. Archives are streamed, and never unpacked by member name."""

    def __init__(
        self, path: Path, name: str, settings: IngestSettings, overrides: Overrides, scratch: Path
    ) -> None:
        self._path, self._name, self._scratch = path, name, scratch
        self._settings, self._overrides = settings, overrides
        self._declared = 0

    def sheets(self) -> Iterator[Content]:
        """Each sheet can be read until the next is asked for."""
        if self._path.exists() and not (self._path.is_file() or self._path.is_dir()):
            yield Ignored(self._name, "not a regular file")
        else:
            yield from self._open(self._name, lambda: self._path.open("rb"), 0)

    def _open(self, name: str, opener: Opener, depth: int) -> Iterator[Content]:
        override = self._overrides.of(name)
        if override.ignore:
            yield Ignored(name, "the config says so")
            return
        for pattern, reason in NOT_DATA.items():
            if re.search(pattern, name.lower()) and not override.layout:
                yield Ignored(name, reason)
                return
        if depth > MAX_NESTING:
            raise Unreadable(name, f"lies more than {MAX_NESTING} archives deep; unpack it")
        with opener() as stream:
            start = stream.read(4096)
        for signature, unpack in STREAMS.items():
            if start.startswith(signature):
                yield from self._open(name, partial(self._unpack, opener, unpack), depth + 1)
                return
        if content := self._json(name, opener, start):
            yield content
            return
        kind = next((k for k, sign in SIGNATURES.items() if re.match(sign, start, re.S)), None)
        skip = for_file(name, ignore=True)
        if kind == "document":
            yield Ignored(name, "a document or a picture")
        elif kind == "other format":
            raise Unreadable(name, f"{UNKNOWN}; {AGAIN}", skip)
        elif kind:
            with self._on_disk(opener, depth) as path:
                yield from self._binary(name, path, kind, depth)
        elif start and (encoding := override.encoding or encoding_of(start)):
            sheet = TextSheet(name, opener, encoding)
            check_width(name, max(map(len, sheet.head), default=0), self._settings.max_columns)
            yield sheet
        elif DATA_SUFFIX.search(name.lower()):
            cause = UNKNOWN if start else "is empty"
            raise Unreadable(name, f"{cause}; {AGAIN}", skip)
        else:
            yield Ignored(name, "not a table" if start else "empty")

    def _json(self, name: str, opener: Opener, start: bytes) -> Content | None:
        """A list of records is known by its content. Other JSON is known by the file's name."""
        override = self._overrides.of(name)
        encoding = override.encoding or encoding_of(start)
        if encoding and JSON_START.match(start.decode(encoding, "replace")):
            from jtdvol.data.sources import records

            if content := records.table(name, opener, encoding, self._settings):
                return content
        if name.lower().endswith(".json") and not override.layout:
            return Ignored(name, "not a list of records in JSON")
        return None

    def _binary(self, name: str, path: Path, kind: str, depth: int) -> Iterator[Content]:
        # Imported on demand: most folders hold only text.
        from jtdvol.data.sources import columnar, workbook

        if kind == "zip":
            with zipfile.ZipFile(path) as archive:
                if not any(map(workbook.MAIN_PART.fullmatch, archive.namelist())):
                    yield from self._members(name, archive, depth)
                    return
        if kind in ("zip", "workbook"):
            yield from workbook.worksheets(name, path, self._settings)
        elif kind == "parquet":
            sheet, size = columnar.parquet(name, path, self._settings.max_columns)
            self._check_size(size, ratio=False)
            yield sheet
        else:
            encoding = self._overrides.of(name).encoding
            yield columnar.statistical(name, path, kind, encoding, self._settings.max_columns)

    def _members(self, name: str, archive: zipfile.ZipFile, depth: int) -> Iterator[Content]:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        self._declared += sum(member.file_size for member in members)
        self._check_size(self._declared)
        for member in members:
            inner = f"{name}/{PurePosixPath(member.filename)}"
            if member.flag_bits & 1:
                raise Unreadable(inner, "needs a password; unpack it")
            if not member.is_dir():
                try:
                    with decoding(inner):
                        yield from self._open(inner, partial(archive.open, member), depth + 1)
                except Unreadable as error:
                    yield error

    @contextmanager
    def _unpack(self, opener: Opener, unpack: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
        with opener() as packed, unpack(packed) as stream:
            yield io.BufferedReader(_Metered(stream, self._check_size))

    @contextmanager
    def _on_disk(self, opener: Opener, depth: int) -> Iterator[Path]:
        if not depth:
            yield self._path
            return
        with tempfile.TemporaryDirectory(dir=self._scratch) as folder:
            path = Path(folder, "member")
            with opener() as source, path.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            yield path

    def _check_size(self, size: int, ratio: bool = True) -> None:
        limit, growth = self._settings.max_unpacked_gb, self._settings.max_compression_ratio
        advice = "if it is sound, raise the limit"
        if size > limit * 1e9:
            patch = {"max_unpacked_gb": math.ceil(2 * size / 1e9)}
            raise Unreadable(self._name, f"unpacks to over {limit:g} GB; {advice}", patch)
        if ratio and size > SMALL_BYTES and size > growth * (packed := self._path.stat().st_size):
            patch = {"max_compression_ratio": math.ceil(10 * size / packed)}
            cause = f"unpacks to over {growth:g} times its size; {advice}"
            raise Unreadable(self._name, cause, patch)
