"""Market conventions that hold in every layout: expiries, option types and the choice of curve."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from jtdvol.config.ingest import CLAUSES
from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import BESIDE_OPTIONS, CDS, CLOSES, FAMILY_BITS, OPTIONS, Ints, Rows
from jtdvol.data.canonical.validate import LEAST_VOL
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.dates import number
from jtdvol.data.cells.labels import keywords, months_in
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.cells.units import Scale
from jtdvol.data.overrides import Choice
from jtdvol.data.readers.holidays import last_open_day
from jtdvol.data.readers.reading import Chunk, Job, Reading
from jtdvol.models.arrays import Array, Mask

# OptionMetrics' mark for a volatility it could not compute. It survives conversion to any layout.
NO_VOL = -99.99
SIDES = keywords(vocabulary.SIDES, call=1.0, put=0.0)
STYLES = keywords(vocabulary.STYLES, american=1.0, european=0.0, unknown=np.nan)
FLAGS = keywords(vocabulary.YES_NO, yes=1.0, no=0.0)
# American investment-grade names traded with modified restructuring until ISDA's "Big Bang".
BIG_BANG = number(dt.date(2009, 4, 8))
EARLY_CLAUSES = tuple(sorted(CLAUSES, key=lambda clause: not clause.startswith("MR")))

DECIMAL_VOL = Scale("implied_vol", {"decimal": (0.02, 5.0)})
PERCENT_VOL = Scale("implied_vol", {"percent": (5.0, 1000.0)})
ANY_VOL = Scale("implied_vol", {"decimal": (0.02, 5.0), "percent": (10.0, 1000.0)})
DOLLAR_STRIKE = Scale("strike", {"dollars": (0.0, 9_999.0)})
RECOVERY = Scale("recovery", {"decimal": (0.0, 1.0), "percent": (1.5, 100.0)})
# Without a stated unit, 2.5 could be 25,000 bp, 2.5% or 2.5 bp.
ANY_SPREAD = Scale("spread", {"decimal": (1e-4, 0.2), "bp": (30.0, 1e6)})
BP_SPREAD = Scale("spread", {"bp": (1.0, 1e6)})
COUPON = Scale("coupon", {"decimal": (0.001, 0.1), "percent": (0.25, 10.0), "bp": (25.0, 1e3)})


def days_to_expiry(job: Job, expiry: Array, dates: Ints, am: Array | float = 0.0) -> Array:
    """Calendar days to the last trading day.

    A monthly option dated the Saturday after the third Friday ends on that Friday. One that would
    end on a holiday ends on the trading day before, and one that settles in the morning loses
    another day.
    """
    day = np.nan_to_num(expiry).astype(np.int64).astype("datetime64[D]")
    of_month = (day - day.astype("datetime64[M]")).astype(np.int64) + 1
    saturday = (day.astype(np.int64) % 7 == 2) & (of_month >= 16) & (of_month <= 22)
    last = day.astype(np.int64) - saturday
    last = last_open_day(last) if job.settings.holidays == "us" else last
    return np.where(np.isnan(expiry), np.nan, last - dates - am)


def volatilities(chunk: Chunk, role: str, scale: Scale) -> Array:
    values, divisors = chunk.marked(role, optional=True)
    if role not in chunk:
        return values
    return convert_vols(chunk.reading, chunk.columns[role].label, scale, values, divisors)


def convert_vols(
    reading: Reading, label: str, scale: Scale, values: Array, divisors: Array
) -> Array:
    """Decimals. What stands in for a missing volatility is zero, and says nothing of the unit."""
    values = np.where(values == NO_VOL, np.nan, np.where(values < LEAST_VOL, 0.0, values))
    return reading.convert(label, scale, values, divisors)


def odd_size(chunk: Chunk) -> Mask:
    """Which contracts are known to be for other than 100 shares."""
    standard = re.compile(vocabulary.STANDARD_SIZES, re.IGNORECASE)
    return chunk.columns["contract_size"].map(
        lambda text: not (is_missing(text) or standard.fullmatch(text)), np.bool_
    )


def add_options(job: Job, source: str, rows: Rows) -> None:
    sources: Sequence[str] = job.settings.option_sources
    rows["rank"] = sources.index(source) if source in sources else len(sources)
    rows["am"] = np.nan_to_num(rows["am"])
    unwanted = np.full(len(rows), source not in sources)
    job.ledger.mark(rows, unwanted, f"{source} is not among option_sources")
    job.collector.add(OPTIONS, rows)


def add_underlying(chunk: Chunk, prices: Array) -> None:
    """Stock prices repeated beside options. They serve on days without a close."""
    rows = chunk.rows(CLOSES, close=prices, rank=BESIDE_OPTIONS).compress(~np.isnan(prices))
    chunk.add(CLOSES, without_repeats(rows, "close"))


def without_repeats(rows: Rows, *fields: str) -> Rows:
    """One of each run of rows that only restate a value of their day."""
    keep = np.zeros(len(rows), np.bool_)
    keep[:1] = True
    for name in ("ticker", "date", *fields):
        keep[1:] |= rows[name][1:] != rows[name][:-1]
    return rows.compress(keep)


def tenors(chunk: Chunk) -> Array:
    """In months. A bare number needs a column whose name says years or months."""
    name, label = chunk.names["tenor"].lower(), chunk.columns["tenor"].label
    unit = "y" if re.search("year|yrs", name) else "m" if "month" in name else ""

    def months(text: str) -> float:
        if is_missing(text):
            return np.nan
        if text.lower() == "spot":
            return 0.0
        count = months_in(text.replace(",", ".") + unit * is_number(text), "{tenor}")
        if count is None and is_number(text) and not unit:
            units = Choice({f"tenor ({word})": word for word in ("years", "months")})
            raise BadCell("is not a tenor such as 6M or 5Y; say its unit", columns={label: units})
        if count is None or text.startswith("-"):
            raise BadCell("is not a tenor such as 6M or 5Y")
        if abs(count - round(count)) > 0.05:
            raise BadCell("is not a whole number of months")
        return float(round(count))

    return chunk.parsed("tenor", lambda column: column.map(months, np.float64))


def add_curve(
    job: Job,
    rows: Rows,
    source: str,
    tier: str = "",
    currency: str = "",
    clause: str = "",
    coupon: float = np.nan,
    primary: bool = True,
    par: bool = True,
) -> None:
    """Add CDS rows of one kind, ranked by the config's preferences. A blank comes last."""
    settings, family = job.settings, 0
    choices: list[tuple[str, Sequence[str], str]] = [
        (source, settings.cds_sources, "cds_sources"),
        (tier, settings.cds_tiers, "cds_tiers"),
        (currency, settings.cds_currencies, "cds_currencies"),
        (clause, settings.cds_clauses, "cds_clauses"),
    ]
    for value, order, setting in choices:
        unwanted = np.full(len(rows), bool(value) and value not in order)
        job.ledger.mark(rows, unwanted, f"{value} is not among {setting}")
    for value, order, _ in choices[:-1]:
        family = _then(family, value, order)
    # Unlisted coupons follow the listed ones in order of size.
    listed, bp = settings.cds_coupons_bp, round(1e4 * min(abs(coupon), 1.0), 6)
    place = (
        0 if np.isnan(coupon) else 1 + (listed.index(bp) if bp in listed else len(listed) + int(bp))
    )
    by_convention = settings.cds_clauses == CLAUSES
    early = (rows["date"] < BIG_BANG) & by_convention
    for is_early, clauses in ((False, settings.cds_clauses), (True, EARLY_CLAUSES)):
        rank = (_then(family, clause, clauses) * 2 + (not par)) * 2 + (not primary)
        rank = (rank * (len(listed) + 10_002) + place) * 2 + is_early
        rank += (family if by_convention else rank) << FAMILY_BITS
        rows["rank"][early == is_early] = rank
        if (rows["reason"][early == is_early] == 0).any():
            quoted = "" if par else f"coupon {bp:g} bp"
            words = (source, tier, currency, clause, quoted)
            job.collector.curves[rank] = " ".join(filter(None, words))
    job.collector.add(CDS, rows)


def _then(rank: int, value: str, order: Sequence[str]) -> int:
    """`rank`, with its ties broken by the place of `value` in `order`."""
    return rank * (len(order) + 1) + (order.index(value) if value in order else len(order))
