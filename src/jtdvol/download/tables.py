"""The tables that the study needs, as WRDS names them, and the SQL that reads them.

Every name in a statement is a constant of this module. Whatever a user types is a bound parameter.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Kind = Literal["float8", "date", "text"]


class Query(NamedTuple):
    sql: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Product:
    """What an account subscribes to."""

    name: str
    schemas: tuple[str, ...]
    """The base schema, then the one that holds views of it."""


OPTIONMETRICS = Product("OptionMetrics IvyDB US", ("optionm_all", "optionm"))
MARKIT = Product("Markit CDS", ("markit_cds", "markit"))
RED = Product("Markit RED", ("markit_red", "markit"))


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "float8"
    needed: bool = True
    """The study can do without a column that is not."""
    unit: Literal["", "%", "bp"] = ""
    """Written into the file's header, where the size of the numbers might not show it."""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def sql(self) -> str:
        # Markit's spreads are decimals, and a header has no way to say that.
        return "1e4 * " * (self.unit == "bp") + f"q.{self.name}::{self.kind}"


@dataclass(frozen=True)
class WrdsTable:
    name: str
    product: Product
    columns: tuple[Column, ...]
    key: Literal["secid", "redcode"] | None = None
    """The column that says whose row it is."""
    yearly: bool = False
    """WRDS has a table for each year, such as opprcd2005."""
    date: str = "q.date"
    """The date by which rows are chosen."""
    years_before: int = 0
    """How much history the first day needs."""
    needed: bool = True
    firms_per_query: int = 20
    """A dropped connection loses one query's work."""
    also_reads: tuple[str, ...] = ()
    """Columns that the query needs, but does not save."""

    def relations(self, year: int) -> list[str]:
        """Where the year's rows may be, best first."""
        names = [f"{self.name}{year}"] * self.yearly + [self.name]
        return [f"{schema}.{name}" for name in names for schema in self.product.schemas]

    def saved(self, present: Collection[str] | None = None) -> list[Column]:
        """The columns of the file, out of those `present` on the server."""
        own = [column for column in self.columns if present is None or column.name in present]
        return [Column("ticker", "text")] * bool(self.key) + own


def _optional(*names: str, kind: Kind = "float8") -> tuple[Column, ...]:
    return tuple(Column(name, kind, needed=False) for name in names)


SECID, DATE = Column("secid"), Column("date", "date")
RATES = WrdsTable("zerocd", OPTIONMETRICS, (DATE, Column("days"), Column("rate", unit="%")))
DIVIDENDS = WrdsTable(
    "distrd",
    OPTIONMETRICS,
    (
        *(SECID, Column("ex_date", "date"), Column("declare_date", "date"), Column("amount")),
        *(Column("distr_type", "text"), Column("cancel_flag", "text")),
        *_optional("seq_num", "adj_factor"),
        *_optional("frequency", "currency", kind="text"),
    ),
    key="secid",
    # The day on which it became known, so that a dividend declared for after the period is there.
    date="CASE WHEN q.declare_date > '1970-01-01' THEN least(q.declare_date, q.ex_date) "
    "ELSE q.ex_date END",
    years_before=3,
    firms_per_query=1000,
)
CLOSES = WrdsTable(
    "secprd",
    OPTIONMETRICS,
    (SECID, DATE, Column("close"), *_optional("return", "cfadj")),
    key="secid",
    yearly=True,
    years_before=1,
    firms_per_query=1000,
)
FORWARDS = WrdsTable(
    "fwdprd",
    OPTIONMETRICS,
    (SECID, DATE, Column("expiration", "date"), Column("amsettlement"), Column("forwardprice")),
    key="secid",
    yearly=True,
    needed=False,
    firms_per_query=200,
)
CURVES = WrdsTable(
    "cds",
    MARKIT,
    (
        *(Column("redcode", "text"), DATE),
        *(Column(name, "text") for name in ("tier", "currency", "docclause", "tenor")),
        *(Column("parspread", unit="bp"), Column("convspreard", needed=False, unit="bp")),
        *_optional("upfront", "runningcoupon"),
        *_optional("primarycoupon", kind="text"),
        *_optional("cdsrealrecovery", "cdsassumedrecovery"),
    ),
    key="redcode",
    yearly=True,
    # These tables may have no index, so each query may read all of a year.
    firms_per_query=200,
    also_reads=("ticker", "shortname"),
)
OPTIONS = WrdsTable(
    "opprcd",
    OPTIONMETRICS,
    (
        *(SECID, DATE, Column("exdate", "date"), Column("cp_flag", "text")),
        *map(Column, ("strike_price", "best_bid", "best_offer", "impl_volatility")),
        Column("ss_flag", "text"),
        *_optional("volume", "open_interest", "contract_size", "am_settlement"),
    ),
    key="secid",
    yearly=True,
)
# Options come last, so that in an unfinished download no day has them without its other inputs.
TABLES = (RATES, DIVIDENDS, CLOSES, FORWARDS, CURVES, OPTIONS)

NAMES = WrdsTable(
    "secnmd",
    OPTIONMETRICS,
    (
        SECID,
        Column("effect_date", "date"),
        *(Column(n, "text") for n in ("ticker", "cusip", "issuer")),
    ),
)
ENTITIES = WrdsTable("redent", RED, (Column("redcode", "text"), Column("entity_cusip", "text")))

# Unlike information_schema, the catalogue also lists what the account may not read.
CATALOGUE = """\
SELECT n.nspname || '.' || c.relname, array_agg(a.attname::text)
FROM pg_catalog.pg_class c
JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
WHERE n.nspname = ANY(%(schemas)s::text[]) AND c.relname ~ %(names)s
GROUP BY 1"""


def rows_sql(table: WrdsTable, relation: str, present: Collection[str] | None = None) -> str:
    """Takes `start` and `end`; for a table with a key, also `ids` and the `tickers` they go by."""
    columns = table.saved(present)
    selected = [column.sql for column in columns]
    join, conditions = [], [f"{table.date} BETWEEN %(start)s AND %(end)s"]
    if table.key:
        selected[0] = "firm.ticker"
        kind, own = "float8", "q.secid"
        chosen = "q.secid = ANY(%(ids)s::float8[])"
        if table.key == "redcode":
            # A few of Markit's rows have its own ticker, but no RED code.
            kind, own = "text", "coalesce(q.redcode, q.ticker)"
            chosen = "(q.redcode = ANY(%(ids)s::text[]) OR q.redcode IS NULL)"
        firms = f"unnest(%(ids)s::{kind}[], %(tickers)s::text[]) AS firm (id, ticker)"
        join, conditions = [f"JOIN {firms} ON firm.id = {own}"], [chosen, *conditions]
    return "\n".join(
        [
            f"SELECT {', '.join(selected)}",
            f"FROM {relation} q",
            *join,
            f"WHERE {' AND '.join(conditions)}",
            # The same rows then give the same file, and so the same hash.
            f"ORDER BY {', '.join(str(n + 1) for n in range(len(columns)))}",
        ]
    )


def names_sql(relation: str) -> str:
    """The whole history of the `secids`, and of each security that ever had one of `tickers`."""
    return (
        f"SELECT {', '.join(column.sql for column in NAMES.columns)}\n"
        f"FROM {relation} q\n"
        "WHERE q.secid = ANY(%(secids)s::float8[])\n"
        f"OR q.secid IN (SELECT secid FROM {relation} WHERE ticker = ANY(%(tickers)s::text[]))\n"
        "ORDER BY 1, 2"
    )


def quoted_sql(relation: str) -> str:
    """Every entity with a CDS quote from `start` to `end`, under each name that it had."""
    return (
        "SELECT q.redcode::text, q.ticker::text, q.shortname::text, "
        "min(q.date::date), max(q.date::date)\n"
        f"FROM {relation} q\n"
        "WHERE q.date BETWEEN %(start)s AND %(end)s\n"
        "GROUP BY 1, 2, 3"
    )


def cusips_sql(relation: str) -> str:
    return f"SELECT {', '.join(column.sql for column in ENTITIES.columns)}\nFROM {relation} q"
