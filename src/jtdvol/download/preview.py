"""`--dry-run`: the SQL that a download would send, written without a connection or a driver."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jtdvol.download import tables
from jtdvol.download.plan import needs, wanted_tables, years
from jtdvol.download.record import Record, read_record
from jtdvol.download.request import Firm, Request
from jtdvol.download.tables import Query

HEAD = """\
-- Nothing was sent. The line above a statement gives its bound parameters.
-- A download also reads the catalogue, and tries one row of each table to test the subscription.
"""


def preview(folder: Path, request: Request) -> str:
    """The lookups behind the links, and then the queries for what `folder` lacks."""
    queries = [*_lookups(request), *_fetches(folder, request, read_record(folder))]
    return "\n".join([HEAD, *map(as_text, queries)])


def as_text(query: Query) -> str:
    # As JSON, no user's text can end the comment.
    return f"-- {json.dumps(query.parameters, default=str)}\n{query.sql};\n"


def _lookups(request: Request) -> Iterator[Query]:
    year, firms = request.start.year, request.firms.values()
    wanted = {"secids": [f.secid for f in firms if f.secid], "tickers": list(request.firms)}
    yield Query(tables.names_sql(tables.NAMES.relations(year)[0]), wanted)
    if request.cds:
        for start, end in years(request.start, request.end):
            relation = tables.CURVES.relations(start.year)[0]
            yield Query(tables.quoted_sql(relation), {"start": start, "end": end})
        yield Query(tables.cusips_sql(tables.ENTITIES.relations(year)[0]), {})


def _fetches(folder: Path, request: Request, record: Record) -> Iterator[Query]:
    pieces = record.present(folder)
    for table in wanted_tables(request):
        ids = {t: _ids(firm, table.key, record) for t, firm in request.firms.items() if table.key}
        for need in needs(table, request.firms, request.start, request.end, pieces):
            yield need.query(ids, table.relations(need.start.year)[0])


def _ids(firm: Firm, key: str, record: Record) -> list[Any]:
    if chosen := getattr(firm, key):
        return [chosen]
    link = record.links.get(firm.ticker)
    return (link.ids(key) if link else []) or [f"<{key} of {firm.ticker}>"]
