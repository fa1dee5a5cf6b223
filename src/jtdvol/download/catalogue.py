"""What the server holds and the account may read, found before anything is fetched."""

import datetime as dt
from dataclasses import dataclass

from jtdvol.download.server import Denied, Server
from jtdvol.download.tables import (
    CATALOGUE,
    ENTITIES,
    MARKIT,
    NAMES,
    TABLES,
    Query,
    WrdsTable,
)
from jtdvol.errors import InputError

BY_HAND = "fetch that table by hand (docs/data.md lists the columns), and report the change"


class Absent(InputError):
    """The server has no such table, or the account may not read it."""


@dataclass(frozen=True)
class Relation:
    name: str
    """With its schema."""
    columns: frozenset[str]
    has_rows: bool


class Catalogue:
    def __init__(self, server: Server) -> None:
        tables = (*TABLES, NAMES, ENTITIES)
        parameters = {
            "schemas": sorted({schema for table in tables for schema in table.product.schemas}),
            "names": f"^({'|'.join(table.name for table in tables)})([0-9]{{4}})?$",
        }
        self._server = server
        self._columns: dict[str, list[str]] = dict(server.rows(Query(CATALOGUE, parameters)))
        self._found: dict[str, Relation | None] = {}

    def find(self, table: WrdsTable, year: int) -> Relation:
        """Where the year's rows are. Raises `Absent`, or `InputError` for a missing column."""
        listed = [name for name in table.relations(year) if name in self._columns]
        if not listed:
            raise Absent(self._no_table(table, year))
        if not (relation := next(filter(None, map(self._readable, listed)), None)):
            otherwise = ", or add --no-cds and supply CDS curves from elsewhere"
            raise Absent(
                f"your account may not read {listed[0]}. Ask your institution's WRDS "
                f"representative for {table.product.name}{otherwise * (table.product is MARKIT)}"
            )
        needed = [column.name for column in table.columns if column.needed] + [*table.also_reads]
        if lacking := [name for name in needed if name not in relation.columns]:
            raise InputError(
                f"{relation.name} has no column {', '.join(lacking)}, which the study needs. WRDS "
                f"may have renamed it: upgrade jtdvol, or else {BY_HAND}"
            )
        return relation

    def last_day(self, table: WrdsTable, end: dt.date) -> dt.date:
        """`end`, or the vendor's last date if that is earlier. Later rows are yet to come."""
        relation = self.find(table, end.year)
        try:
            if self.find(table, end.year + 1).has_rows:
                return end
        except InputError:
            pass
        ((last,),) = self._server.rows(Query(f"SELECT max(date)::date FROM {relation.name}", {}))
        return min(end, last or dt.date(end.year - 1, 12, 31))

    def _readable(self, name: str) -> Relation | None:
        if name not in self._found:
            try:
                # Without a subscription, LIMIT 0 would succeed.
                rows = self._server.rows(Query(f"SELECT 1 FROM {name} LIMIT 1", {}))
                self._found[name] = Relation(name, frozenset(self._columns[name]), bool(rows))
            except Denied:
                self._found[name] = None
        return self._found[name]

    def _no_table(self, table: WrdsTable, year: int) -> str:
        name, product = table.relations(year)[0], table.product
        stems = tuple(f"{schema}.{table.name}" for schema in product.schemas)
        years = sorted({int(n[-4:]) for n in self._columns if n[:-4] in stems})
        if years:
            return (
                f"the server has no table {name}; its years run from {years[0]} to {years[-1]}. "
                f"Change --start or --end to leave out {year}"
            )
        if any(other.partition(".")[0] in product.schemas for other in self._columns):
            return f"the server has no table {name}. Upgrade jtdvol, or else {BY_HAND}"
        return (
            f"the server has no tables of {product.name}. Check that --dsn, PGHOST and PGDATABASE "
            f"lead to WRDS, and that your account has it{'; or add --no-cds' * (product is MARKIT)}"
        )
