"""Asking the server who each firm is, and holding the answers against a folder's earlier links."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from jtdvol.data.readers.names import SECIDS
from jtdvol.download import links, tables
from jtdvol.download.catalogue import Absent, Catalogue
from jtdvol.download.plan import Span, years
from jtdvol.download.record import Link, Lookup, Match, Record, now
from jtdvol.download.request import Firm, Request
from jtdvol.download.server import Rows, Server
from jtdvol.download.tables import Query
from jtdvol.errors import InputError


class Linker:
    def __init__(
        self,
        server: Server,
        catalogue: Catalogue,
        request: Request,
        record: Record,
        say: Callable[[str], None],
    ) -> None:
        self._server, self._catalogue, self._say = server, catalogue, say
        self._request, self._record = request, record
        self._quoted: dict[Span, Rows] = {}
        self._entities: dict[Span, list[links.Entity]] = {}

    def link(self) -> dict[str, str]:
        """Put the sure links into the record. Returns an account of each other ticker's doubt."""
        pending = [firm for firm in self._request.firms.values() if not self._is_linked(firm)]
        if not pending:
            return {}
        pending = [self._with_earlier_choices(firm) for firm in pending]
        relation = self._catalogue.find(tables.NAMES, self._request.start.year)
        wanted = {
            "secids": [firm.secid for firm in pending if firm.secid],
            "tickers": [firm.ticker for firm in pending],
        }
        securities = links.histories(self._ask(Query(tables.names_sql(relation.name), wanted)))
        doubts = {}
        for firm in pending:
            try:
                self._record.links[firm.ticker] = self._link(firm, securities)
            except links.Doubt as doubt:
                doubts[firm.ticker] = str(doubt)
        return doubts

    def _is_linked(self, firm: Firm) -> bool:
        def stands(match: Match | None, choice: int | str | None) -> bool:
            if match is None:
                return False
            return self._period(match) == match.period and str(choice or match.id) == match.id

        if not (link := self._record.links.get(firm.ticker)):
            return False
        has_cds = not self._request.cds or stands(link.redcode, firm.redcode)
        return has_cds and stands(link.secid, firm.secid)

    def _with_earlier_choices(self, firm: Firm) -> Firm:
        if link := self._record.links.get(firm.ticker):
            if link.secid.chosen and not firm.secid:
                firm = replace(firm, secid=int(link.secid.id))
            if link.redcode and link.redcode.chosen and not firm.redcode:
                firm = replace(firm, redcode=link.redcode.id)
        return firm

    def _period(self, earlier: Match | None) -> Span:
        """A ticker must mean one firm over all that the folder holds of it."""
        start, end = self._request.start, self._request.end
        if earlier:
            return min(start, earlier.period[0]), max(end, earlier.period[1])
        return start, end

    def _link(self, firm: Firm, securities: dict[int, list[links.Listing]]) -> Link:
        old = self._record.links.get(firm.ticker)
        secid = links.link_secid(firm, self._period(old.secid if old else None), securities)
        if (usual := SECIDS.get(int(secid.id), firm.ticker)) != firm.ticker:
            raise InputError(
                f"{firm.ticker}: the study reads secid {secid.id} as {usual}, so ask for it with "
                f"--tickers {usual} --secid {usual}={secid.id}"
            )
        link = (old or Link(secid=secid)).model_copy(update={"secid": secid})
        self._refuse_change(firm, "secid", old.secid if old else None, secid)
        if self._request.cds:
            period, history = self._period(link.redcode), securities[int(secid.id)]
            redcode, entity = links.link_redcode(firm, period, history, self._quoted_in(period))
            self._refuse_change(firm, "redcode", link.redcode, redcode)
            link.redcode, link.markit_tickers = redcode, sorted(entity.bare_tickers)
        return link

    def _refuse_change(self, firm: Firm, key: str, old: Match | None, new: Match) -> None:
        names = [table.name for table in tables.TABLES if table.key == key]
        fetched = any(p.table in names and firm.ticker in p.rows for p in self._record.pieces)
        if fetched and old and old.id != new.id:
            raise InputError(
                f"{firm.ticker}: the folder holds the rows of {key} {old.id} ({old.name}), and "
                f"those of {new.id} ({new.name}) would mix with them. Download to another folder"
            )

    def _quoted_in(self, period: Span) -> list[links.Entity]:
        if period not in self._entities:
            for span in sorted(set(years(*period)) - set(self._quoted)):
                relation = self._catalogue.find(tables.CURVES, span[0].year)
                self._say(f"Listing the entities in {relation.name}.")
                dates = {"start": span[0], "end": span[1]}
                self._quoted[span] = self._ask(Query(tables.quoted_sql(relation.name), dates))
            rows = [row for span in years(*period) for row in self._quoted[span]]
            self._entities[period] = links.entities(rows, self._cusips)
        return self._entities[period]

    @cached_property
    def _cusips(self) -> Rows:
        try:
            relation = self._catalogue.find(tables.ENTITIES, self._request.start.year)
        except Absent:
            self._say("Your account has no Markit RED tables, so links rest on tickers and names.")
            return []
        return self._ask(Query(tables.cusips_sql(relation.name), {}))

    def _ask(self, query: Query) -> Rows:
        rows = self._server.rows(query)
        self._record.lookups.append(Lookup(**query._asdict(), time=now(), rows=len(rows)))
        return rows
