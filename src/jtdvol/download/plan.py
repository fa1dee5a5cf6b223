"""Which queries are still needed, given those that a folder has had."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jtdvol.download.record import Piece
from jtdvol.download.request import Request
from jtdvol.download.tables import MARKIT, TABLES, Query, WrdsTable, rows_sql

DAY = dt.timedelta(days=1)
FILE_PATTERN = "????-??-??_????-??-??_????????.parquet"
Span = tuple[dt.date, dt.date]
"""A first and a last date, both included."""


@dataclass(frozen=True)
class Need:
    """Some firms' rows of one table, within one year."""

    table: WrdsTable
    start: dt.date
    end: dt.date
    tickers: tuple[str, ...]

    @property
    def file(self) -> str:
        firms = hashlib.sha256("\n".join(self.tickers).encode()).hexdigest()[:8]
        return f"{self.table.name}/{self.start}_{self.end}_{firms}.parquet"

    def query(
        self,
        ids: Mapping[str, Sequence[Any]],
        relation: str,
        present: Collection[str] | None = None,
    ) -> Query:
        """`ids` gives each ticker's values of the table's key."""
        parameters: dict[str, Any] = {"start": self.start, "end": self.end}
        if self.table.key:
            parameters["ids"] = [one for ticker in self.tickers for one in ids[ticker]]
            parameters["tickers"] = [ticker for ticker in self.tickers for _ in ids[ticker]]
        return Query(rows_sql(self.table, relation, present), parameters)


def wanted_tables(request: Request) -> list[WrdsTable]:
    return [table for table in TABLES if request.cds or table.product is not MARKIT]


def years(start: dt.date, end: dt.date) -> Iterator[Span]:
    for year in range(start.year, end.year + 1) if start <= end else ():
        yield max(start, dt.date(year, 1, 1)), min(end, dt.date(year, 12, 31))


def needs(
    table: WrdsTable, tickers: Iterable[str], start: dt.date, end: dt.date, pieces: Iterable[Piece]
) -> Iterator[Need]:
    """What `pieces` lack of the period, and of the history that the table needs before it."""
    had = held(table, pieces)
    tickers = sorted(tickers) if table.key else [""]
    for year in years(start - round(365.25 * table.years_before) * DAY, end):
        lacking: dict[Span, list[str]] = defaultdict(list)
        for ticker in tickers:
            for span in _gaps(year, had[ticker]):
                lacking[span].append(ticker)
        for span, names in sorted(lacking.items()):
            for first in range(0, len(names), table.firms_per_query):
                yield Need(table, *span, tuple(names[first : first + table.firms_per_query]))


def held(table: WrdsTable, pieces: Iterable[Piece]) -> dict[str, list[Span]]:
    """For each ticker, the periods that `pieces` cover, in order and joined where they meet."""
    spans: dict[str, list[Span]] = defaultdict(list)
    for piece in sorted((p for p in pieces if p.table == table.name), key=lambda p: p.start):
        for ticker in piece.rows:
            own = spans[ticker]
            if own and piece.start <= own[-1][1] + DAY:
                own[-1] = own[-1][0], max(own[-1][1], piece.end)
            else:
                own.append((piece.start, piece.end))
    return spans


def _gaps(wanted: Span, had: Iterable[Span]) -> Iterator[Span]:
    start, end = wanted
    for first, last in had:
        if first <= end and last >= start:
            if first > start:
                yield start, first - DAY
            start = last + DAY
    if start <= end:
        yield start, end
