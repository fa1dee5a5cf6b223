"""JSON that holds a list of records, as a table with a column for each key."""

import io
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.overrides import Unreadable
from jtdvol.data.sources.sheet import HEAD_ROWS, Block, Extent, Ignored, Sheet, check_width
from jtdvol.data.sources.text import HEAD_CHARS, Opener
from jtdvol.data.sources.workbook import Worksheet

Record = dict[str, Any]

# A list of records begins, or one record follows another as in JSON Lines.
LISTED = re.compile(r"\[\s*\{|\}\s*\{")
SPACE = re.compile(r"[\s\ufeff\x1a]*")
PAIR = re.compile(r"""["']([^"']+)["']\s*:\s*["']?([^"',}]*)""")
CELL_BYTES = 8


class Records(Worksheet):
    """The values beside a wrapped list are its title lines, and the keys are its header."""

    tentative = True

    def __init__(self, name: str, titles: Record, records: list[Record]) -> None:
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [[record.get(key, "") for key in keys] for record in records]
        super().__init__(name, [*map(list, titles.items()), keys, *rows])


class Damaged(Records):
    """What the start of a faulty file seems to hold, which shows whether the fault matters."""

    fault: Unreadable

    def __init__(self, name: str, start: str, fault: Unreadable) -> None:
        records = (dict(PAIR.findall(text)) for text in start.split("{")[:HEAD_ROWS])
        super().__init__(name, {}, list(filter(None, records)))
        self.fault = fault

    def _blocks(self, extent: Extent, columns: Sequence[int]) -> Iterator[Block]:
        raise self.fault


def table(
    name: str, opener: Opener, encoding: str, settings: IngestSettings
) -> Sheet | Ignored | None:
    """The records of a text that starts as JSON does, or None if it shows no list of them."""
    with opener() as raw:
        start = io.TextIOWrapper(raw, encoding, errors="replace").read(HEAD_CHARS)
    if not LISTED.search(start):
        return None
    try:
        found = _lists(_documents(name, _text(name, opener, encoding, settings.max_sheet_mb)))
        if len(found) != 1:
            return Ignored(name, "JSON with several lists of records") if found else None
        titles, listed = found[0]
        records = [dict(_cells(record or {})) for record in listed]
        check_width(name, width := len(set().union(*records)), settings.max_columns)
        _check_size(name, CELL_BYTES * width * len(records), settings.max_sheet_mb)
        return Records(name, titles, records)
    except Unreadable as fault:
        return Damaged(name, start, fault)
    except RecursionError:
        return Damaged(name, start, Unreadable(name, "is JSON that is nested too deeply"))


def _text(name: str, opener: Opener, encoding: str, max_mb: float) -> str:
    content, size = io.BytesIO(), 0
    with opener() as raw:
        while piece := raw.read(1 << 20):
            if (size := size + len(piece)) <= 1e6 * max_mb:
                content.write(piece)
    _check_size(name, size, max_mb)
    content.seek(0)
    return io.TextIOWrapper(content, encoding, errors="replace").read()


def _check_size(name: str, size: int, max_mb: float) -> None:
    if size > 1e6 * max_mb:
        cause = f"is JSON of {size / 1e6:,.1f} MB, over the limit of {max_mb:g} MB"
        patch = {"max_sheet_mb": int(size / 1e6) + 1}
        raise Unreadable(name, f"{cause}. Save it as CSV or raise the limit", patch)


def _documents(name: str, text: str) -> list[Any]:
    """JSON Lines has several, and so has a file to which each day's list is appended."""

    def unique(pairs: list[tuple[str, Any]]) -> Record:
        if len(record := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            raise Unreadable(name, f"has the key {max(keys, key=keys.count)!r} twice in a record")
        return record

    # Whole numbers stay text, since Python refuses to convert very long ones.
    decoder = json.JSONDecoder(object_pairs_hook=unique, parse_int=str)
    documents: list[Any] = []
    end = 0
    while (space := SPACE.match(text, end)) and space.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            if [*map(type, documents)] == [dict] and ".json" not in name.lower():
                return []  # The object is a title line above a table of text.
            place = f"{name}, line {error.lineno}, column {error.colno}"
            detail = re.sub(r"( starting)? at$", "", error.msg)
            cause = f"is not valid JSON ({detail[0].lower()}{detail[1:]}); save the file again"
            raise Unreadable(place, cause) from None
        documents.append(document)
    return documents


def _lists(documents: list[Any]) -> list[tuple[Record, list[Any]]]:
    """Each list of records, with the single values of the objects that wrap it."""
    if len(documents) == 1 and isinstance(wrapper := documents[0], dict):
        own = {key: value for key, value in wrapper.items() if isinstance(value, str | float)}
        inner = (value for value in wrapper.values() if isinstance(value, dict | list))
        return [(own | titles, listed) for value in inner for titles, listed in _lists([value])]
    listed = [item for one in documents for item in (one if isinstance(one, list) else [one])]
    all_records = all(item is None or isinstance(item, dict) for item in listed)
    return [({}, listed)] if all_records and any(listed) else []


def _cells(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """An object within a record gives columns with names such as `quote.bid`."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{key}.")
        elif isinstance(value, list | bool):
            yield prefix + key, json.dumps(value)
        else:
            yield prefix + key, "" if value is None else value
