"""download.json: the links, and each query with its time, row counts and file."""

import datetime as dt
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from jtdvol.errors import InputError
from jtdvol.io.files import write_text

FORMAT_VERSION = 1
NAME = "download.json"


class Match(BaseModel):
    """A vendor's security or entity, and why it was taken for the firm."""

    id: str
    name: str
    first: dt.date | None
    last: dt.date | None
    """When a security had the ticker, or when within the period an entity was quoted."""
    period: tuple[dt.date, dt.date]
    """The dates for which it was checked."""
    by: str
    chosen: bool = False
    """The user named it."""


class Link(BaseModel):
    secid: Match
    redcode: Match | None = None
    markit_tickers: list[str] = []
    """The entity's own tickers that stand on rows without a RED code."""

    def ids(self, key: str) -> list[Any]:
        """What marks the firm's rows in a table that has the column `key`."""
        if key == "secid":
            return [int(self.secid.id)]
        return [self.redcode.id, *self.markit_tickers] if self.redcode else []


class Piece(BaseModel):
    """One query for one table, within one year."""

    table: str
    start: dt.date
    end: dt.date
    sql: str
    parameters: dict[str, Any]
    time: dt.datetime
    rows: dict[str, int]
    """For each ticker that was asked for. The rates belong to the ticker ""."""
    file: str | None = None
    """Within the folder. A query that gave no row has no file."""
    sha256: str | None = None


class Lookup(BaseModel):
    """A query behind the links."""

    sql: str
    parameters: dict[str, Any]
    time: dt.datetime
    rows: int


class Record(BaseModel):
    format_version: int = FORMAT_VERSION
    finished: bool = False
    """Whether the last download ran to its end."""
    links: dict[str, Link] = {}
    notes: list[str] = []
    lookups: list[Lookup] = []
    pieces: list[Piece] = []

    def present(self, folder: Path) -> list[Piece]:
        """The pieces, less those whose file is gone."""
        return [piece for piece in self.pieces if not piece.file or (folder / piece.file).exists()]

    def save(self, folder: Path) -> None:
        write_text(folder / NAME, self.model_dump_json(indent=1) + "\n")


def read_record(folder: Path) -> Record:
    """An empty record if the folder has none."""
    path = folder / NAME
    try:
        values = json.loads(path.read_bytes())
        if values["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path}: was written by a newer jtdvol; upgrade to read it")
        return Record.model_validate(values)
    except FileNotFoundError:
        return Record()
    except (ValidationError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: is damaged, or is not jtdvol's; restore it, or download to another folder"
        ) from None


def is_unfinished(folder: Path) -> bool:
    """Whether a download into `folder` stopped part of the way."""
    try:
        return (folder / NAME).is_file() and not read_record(folder).finished
    except InputError:  # Any other program's file may have that name.
        return False


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(microsecond=0)
