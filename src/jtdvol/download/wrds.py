"""`jtdvol download wrds`: check the account, link the firms, and fetch what the folder lacks."""

import datetime as dt
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from jtdvol.download.catalogue import Absent, Catalogue, Relation
from jtdvol.download.folder import fetch, opened
from jtdvol.download.linker import Linker
from jtdvol.download.links import describe
from jtdvol.download.login import find_login
from jtdvol.download.plan import Need, needs, wanted_tables
from jtdvol.download.record import NAME, Record
from jtdvol.download.request import Request
from jtdvol.download.server import Server
from jtdvol.download.tables import CLOSES, CURVES, OPTIONS, Product
from jtdvol.errors import InputError


def download(folder: Path, request: Request, dsn: str | None = None) -> None:
    """Fill `folder` with the request's rows. Raises `InputError` with what to do otherwise."""
    with opened(folder) as record:
        login = find_login(dsn)
        _say(f"Connecting to {login.address}. If Duo asks, approve the login.")
        with closing(Server(login, _say)) as server:
            catalogue = Catalogue(server)
            ends = _last_days(catalogue, request)
            tickers = _link(Linker(server, catalogue, request, record, _say), request, record)
            work = list(_work(catalogue, request, tickers, ends, record))
            record.finished = not work
            record.save(folder)
            _fetch_all(server, work, folder, record)
        record.finished = True
        record.save(folder)
        _summarise(folder, request, tickers, record, len(work))


def _say(message: str) -> None:
    tqdm.write(message, file=sys.stdout)
    sys.stdout.flush()


def _note(record: Record, message: str) -> None:
    _say(f"Note: {message}.")
    if message not in record.notes:
        record.notes.append(message)


def _last_days(catalogue: Catalogue, request: Request) -> dict[Product, dt.date]:
    """Where each vendor's part of the period ends. Raises for a missing year or product."""
    for table in wanted_tables(request):
        for year in range(request.start.year, request.end.year + 1) if table.needed else ():
            catalogue.find(table, year)
    ends = {}
    for table in (OPTIONS, CURVES) if request.cds else (OPTIONS,):
        ends[table.product] = last = catalogue.last_day(table, request.end)
        if last < request.start:
            raise InputError(f"{table.product.name} ends on {last}; give an earlier --start")
        if last < request.end:
            _say(f"{table.product.name} ends on {last}. A later download adds what has come since.")
    return ends


def _link(linker: Linker, request: Request, record: Record) -> list[str]:
    """Print the links, and return the tickers that have one."""
    doubts = linker.link()
    tickers = [ticker for ticker in request.firms if ticker not in doubts]
    for ticker in tickers:
        link = record.links[ticker]
        _say(f"{ticker}: secid {link.secid.id}, {describe(link.secid)}")
        if link.redcode and request.cds:
            _say(f"{ticker}: RED code {link.redcode.id}, {describe(link.redcode)}")
    if doubts and not (request.skip_unlinked and tickers):
        skip = ", or add --skip-unlinked to go on without them" if tickers else ""
        raise InputError(
            "\n".join(
                [
                    f"nothing was fetched, since {len(doubts)} of {len(request.firms)} tickers "
                    f"could not be linked. Add the flag of the candidate that you mean{skip}.",
                    *doubts.values(),
                ]
            )
        )
    for ticker, doubt in doubts.items():
        _say(doubt)
        _note(record, f"{ticker} was left out from {request.start} to {request.end}, unlinked")
    return tickers


def _work(
    catalogue: Catalogue,
    request: Request,
    tickers: Sequence[str],
    ends: dict[Product, dt.date],
    record: Record,
) -> Iterator[tuple[Need, Relation]]:
    for table in wanted_tables(request):
        lacking: dict[str, str] = {}
        for need in needs(table, tickers, request.start, ends[table.product], record.pieces):
            year = need.start.year
            try:
                relation = catalogue.find(table, year)
            except Absent:
                # Only forwards, and the closes of the year before, can still be missing here.
                lacking[f"{table.name}{year}"] = (
                    "is not to be had, so there are no closes from before the period"
                    if table is CLOSES
                    else "is not to be had, so that year's forwards will come from dividends"
                )
                continue
            if names := [c.name for c in table.columns if c.name not in relation.columns]:
                lacking[relation.name] = f"has no {', '.join(names)}; the study can do without"
            yield need, relation
        for name, what in lacking.items():
            _note(record, f"{name} {what}")


def _fetch_all(
    server: Server, work: Sequence[tuple[Need, Relation]], folder: Path, record: Record
) -> None:
    # With `disable=None` the bar shows on a terminal only. A log gets the lines alone.
    with tqdm(work, unit="query", leave=False, disable=None) as bar:
        for number, (need, relation) in enumerate(bar, 1):
            table = need.table
            bar.set_description(f"{table.name} {need.start.year}")
            bar.set_postfix_str("")
            ids = {t: record.links[t].ids(table.key) for t in need.tickers if table.key}
            query = need.query(ids, relation.name, relation.columns)
            piece = fetch(
                *(server, need, query, table.saved(relation.columns), folder, record),
                progress=lambda rows: bar.set_postfix_str(f"{rows:,} rows"),
            )
            rows = sum(piece.rows.values())
            _say(f"[{number}/{len(work)}] {table.name}, {need.start} to {need.end}: {rows:,} rows")


def _summarise(
    folder: Path, request: Request, tickers: Sequence[str], record: Record, queries: int
) -> None:
    within = [p for p in record.pieces if p.start <= request.end and p.end >= request.start]
    for table in (OPTIONS, CLOSES):
        quoted = {t for p in within if p.table == table.name for t, n in p.rows.items() if n}
        if bare := [ticker for ticker in tickers if ticker not in quoted]:
            _say(f"Note: {table.name} has no row in the period for {', '.join(bare)}.")
    rows = sum(sum(piece.rows.values()) for piece in record.pieces)
    done = {0: "Nothing was missing", 1: "Ran 1 query"}.get(queries, f"Ran {queries:,} queries")
    _say(f"{done}. {folder} holds {rows:,} rows, and {NAME} has the links and the queries.")
