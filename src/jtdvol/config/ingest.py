"""The `ingest:` section of the config."""

import codecs
import datetime as dt
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_serializer, model_validator

from jtdvol.config.section import Section

LayoutName = Literal[
    "plain-options",
    "plain-cds",
    "plain-spot",
    "plain-rates",
    "opprcd",
    "vsurfd",
    "secprd",
    "zerocd",
    "distrd",
    "fwdprd",
    "secnmd",
    "markit-wide",
    "markit-long",
    "bloomberg-history",
    "bloomberg-table",
    "option-chain",
    "cds-wide",
    "crsp",
    "crsp-distributions",
    "yahoo",
    "rate-series",
    "par-yields",
    "zero-yields",
    "sofr-swaps",
    "plain-dividends",
    "prices",
    "prices-and-actions",
    "surface",
    "splits",
    "compustat",
    "ice",
]
DateOrder = Literal["dmy", "mdy", "ymd"]
DateEpoch = Literal["excel", "sas", "unix"]
RatioUnit = Literal["decimal", "percent", "bp"]
OptionSource = Literal["listed", "vsurfd", "moneyness"]
CdsSource = Literal["plain", "markit", "bloomberg", "ice"]
CLAUSES = ("XR14", "XR", "MR14", "MR", "MM14", "MM", "CR14", "CR")


def _code(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return " ".join(text.upper().split())


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except re.error as error:
        raise ValueError(f"is not a regular expression: {error}") from None
    return text


Code = Annotated[str, AfterValidator(_code)]
Pattern = Annotated[str, AfterValidator(_pattern)]
ColumnName = Annotated[int, Field(ge=1, strict=True)] | str


class Units(Section):
    """What a file's bare numbers mean. A stated unit is not checked against their size."""

    spread: RatioUnit | None = None
    """CDS par and conventional spreads."""
    upfront: RatioUnit | None = None
    """CDS upfronts."""
    coupon: RatioUnit | None = None
    """CDS running coupons."""
    recovery: RatioUnit | None = None
    """Recovery rates."""
    implied_vol: RatioUnit | None = None
    """Implied volatilities."""
    rate: RatioUnit | None = None
    """Interest rates."""
    dividend_yield: RatioUnit | None = None
    """Dividend yields."""
    strike: Literal["dollars", "x1000"] | None = None
    """Strikes."""


class Source(Section):
    """Where a role's values come from. A bare name or number stands for `column`.

    A pattern is a regular expression, and letter case does not count. It gives its group, or
    several groups joined by hyphens, or else all that it matched.
    """

    column: ColumnName | None = None
    """A column, by its name or by its position from 1."""
    value: str | None = None
    """One value for every row."""
    cell: Annotated[str, Field(pattern=r"^[A-Z]{1,4}[1-9]\d*$")] | None = None
    """A cell above the data, such as B1."""
    title: Pattern | None = None
    """A pattern in the nearest title line above each row. Its cells are joined by `;`."""
    name: Pattern | None = None
    """A pattern in the path of the file, with any member or sheet. The last match counts."""
    pattern: Pattern | None = None
    """The part of the text to use."""
    words: dict[str, str] = Field(default_factory=dict)
    """The file's own words, each with the usual one: `{Kauf: call, Verkauf: put}`."""
    down: bool = False
    """An empty cell of the column repeats the one above it, as under a merged cell."""

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"column": given}
        # YAML makes numbers and dates of what is meant as the text of a cell.
        if isinstance(given.get("value"), int | float | dt.date):
            given = given | {"value": str(given["value"])}
        if isinstance(words := given.get("words"), dict):
            given = given | {"words": {str(own): str(usual) for own, usual in words.items()}}
        return given

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if [self.column, self.value, self.cell, self.title, self.name].count(None) != 4:
            raise ValueError("give exactly one of column, value, cell, title and name")
        return self

    @model_serializer
    def _shortest(self) -> Any:
        given = {name: value for name, value in self if value not in (None, {}, False)}
        return self.column if list(given) == ["column"] else given


class RowChoice(Section):
    """Which rows are data. They count from 1, as in an editor."""

    header: int | None = Field(default=None, ge=0)
    """The row of column names, or 0 if there is none."""
    first: int | None = Field(default=None, ge=1)
    """The first row of data."""
    last: int | None = Field(default=None, ge=1)
    """The last row of data."""
    skip: tuple[Pattern, ...] = ()
    """Patterns that mark a row as no data. Its cells are joined by `;`."""
    where: dict[ColumnName, Pattern] = Field(default_factory=dict)
    """Columns, each with a pattern that the whole cell must match for the row to be read."""


class FileOverride(Section):
    """A file's map, or the part of it that the file does not show. `jtdvol check` prints maps."""

    ignore: bool = False
    """Do not read the file."""
    layout: LayoutName | None = None
    """Read the file as this layout."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The file's own column names, each with the layout's name for it: `{Kurs: close}`.
    A column may also be given a Bloomberg security, or the name `unused`."""
    rows: RowChoice = RowChoice()
    """Which rows are data."""
    roles: dict[str, Source] = Field(default_factory=dict)
    """Where each of the layout's roles comes from: `{bid: Geld, expiry: {name: '\\d{8}'}}`."""
    parts: tuple[dict[str, Source], ...] = ()
    """Tables that stand side by side, each with the roles that it does not share."""
    unused: tuple[ColumnName, ...] | None = None
    """Columns that are not read. With this, a layout and roles, the map is taken as whole, and
    no other column or title is given a role."""
    units: Units = Units()
    """The units of its numbers."""
    date_order: DateOrder | None = None
    """How to read a date such as 01/02/07."""
    date_epoch: DateEpoch | None = None
    """How to read a date such as 21622: as days since the start of 1900 (excel), of 1960 (sas,
    also Stata's) or of 1970 (unix, also R's)."""
    decimal_mark: Literal["point", "comma"] | None = None
    """How to read a number such as 1,250."""
    encoding: str | None = None
    """The encoding of a text file that is not UTF-8 and has no byte-order mark."""
    ticker: Code | None = None
    """The ticker of a file that names none."""
    date: dt.date | None = None
    """The quote date of a file that has none."""
    expiry: dt.date | None = None
    """The expiry of a chain that has none."""
    coupon_bp: float | None = Field(default=None, gt=0)
    """The running coupon of fixed-coupon CDS quotes that give none."""
    field: Code | None = None
    """The field of a Bloomberg sheet that names none, if it is not PX_LAST."""
    points_upfront: dict[Code, tuple[dt.date, dt.date]] = Field(default_factory=dict)
    """Bloomberg CDS quoted in points upfront, each with the first and last such date."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "".encode(codecs.lookup(name).name)
        except LookupError:
            raise ValueError(f"{name!r} is not a text encoding") from None
        return name


class IngestSettings(Section):
    """How the raw folder is read: the `ingest:` section of the config.

    Every field has a default. An unknown field or a bad value raises pydantic's `ValidationError`.
    """

    secids: dict[int, Code] = Field(default_factory=dict)
    """OptionMetrics secids with their tickers, besides 105175 (GM) and 104939 (F)."""
    identifiers: dict[Code, Code] = Field(default_factory=dict)
    """Other names with their tickers: a vendor's ticker, a RED code, ICE's code for a firm, a CRSP
    number (`PERMNO12079`) or the stem of a Bloomberg CDS ticker (`CDAL CDS` or `CDAL` for
    `CDAL1U5 Curncy`), besides CGM (GM) and CFM (F)."""
    bloomberg_cds: dict[Code, Code] = Field(default_factory=dict)
    """Bloomberg CDS tickers that show no name or tenor, with both: `{CT123456: GM 5Y}`."""
    files: dict[str, FileOverride] = Field(default_factory=dict)
    """Overrides by path within the raw folder. A key may be a folder, a pattern such as `*.csv`,
    a member (`a.zip/b.csv`) or a sheet (`a.xlsx/Sheet1`). Later keys win."""
    option_sources: tuple[OptionSource, ...] = ("listed", "vsurfd", "moneyness")
    """Kinds of option quote to use, best first. A day takes one kind only."""
    default_exercise: Literal["american", "european"] = "american"
    """The style of a listed option that states none."""
    holidays: Literal["us", "none"] = "us"
    """us ends an option dated on a holiday of the American exchanges on the trading day before.
    none is for other exchanges, and is always used for the synthetic market."""
    cds_sources: tuple[CdsSource, ...] = ("plain", "markit", "bloomberg")
    """Sources of CDS curves to use, best first. A day takes one curve only. The source ice
    is always used, and comes last unless it is listed."""
    cds_tiers: tuple[Code, ...] = Field(default=("SNRFOR",), min_length=1)
    """Seniority tiers to use, best first. Bloomberg's SR is SNRFOR and its SUB is SUBLT2."""
    cds_currencies: tuple[Code, ...] = Field(default=("USD",), min_length=1)
    """Currencies to use, best first. Other tables prefer them too, and then dollars."""
    cds_clauses: tuple[Code, ...] = CLAUSES
    """Restructuring clauses to use, best first. With this default list the market's convention
    applies: MR comes first before 8 April 2009, and a curve gives way to one with over twice its
    tenors. Any other list is followed as it stands."""
    cds_coupons_bp: tuple[float, ...] = (100.0, 500.0)
    """Running coupons, best first, after the one Markit marks as primary. Others come last."""
    skip_dates: tuple[dt.date, ...] = ()
    """Dates to leave out, such as holidays that a vendor filled with the day before."""
    rate_carry_days: int = Field(default=7, ge=0, le=36500)
    """Calendar days for which a zero curve stands in for a missing one."""
    yield_carry_days: int = Field(default=7, ge=0, le=36500)
    """Calendar days for which a dividend yield stands in for a missing one."""
    project_dividends: bool = True
    """Repeat the last regular dividend known on the day, at its frequency and yield."""
    max_unpacked_gb: float = Field(default=50.0, gt=0)
    """The most that one compressed file may unpack to."""
    max_compression_ratio: float = Field(default=200.0, gt=1)
    """The most that a compressed file may grow by, once it passes 32 MB unpacked."""
    max_sheet_mb: float = Field(default=500.0, gt=0)
    """The largest unpacked workbook, JSON file or Bloomberg sheet. Each is held in memory."""
    max_columns: int = Field(default=16_384, ge=1)
    """The most columns that a table may have. The default is Excel's own limit."""

    @field_validator("bloomberg_cds")
    @classmethod
    def _ticker_and_tenor(cls, contracts: dict[str, str]) -> dict[str, str]:
        for contract in contracts.values():
            if not re.fullmatch(r".+ \d+[MY]", contract):
                raise ValueError(f"{contract!r} is not a ticker and a tenor, such as 'GM 5Y'")
        return contracts
