"""Market conventions that hold in every layout: expiries, option types and the choice of curve."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from jtdvol.config.ingest import CLAUSES
from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import CDS, FAMILY_BITS, OPTIONS, Ints, Rows
from jtdvol.data.canonical.validate import LEAST_VOL
from jtdvol.data.cells.dates import number
from jtdvol.data.cells.labels import keywords
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers.holidays import last_open_day
from jtdvol.data.readers.reading import Job, Reading
from jtdvol.models.arrays import Array

# OptionMetrics' mark for a volatility it could not compute. It survives conversion to any layout.
NO_VOL = -99.99
FLAGS = keywords(vocabulary.YES_NO, yes=1.0, no=0.0)
# American investment-grade names traded with modified restructuring until ISDA's "Big Bang".
BIG_BANG = number(dt.date(2009, 4, 8))
EARLY_CLAUSES = tuple(sorted(CLAUSES, key=lambda clause: not clause.startswith("MR")))
RECOVERY = Scale("recovery", {"decimal": (0.0, 1.0), "percent": (1.5, 100.0)})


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


def convert_vols(
    reading: Reading, label: str, scale: Scale, values: Array, divisors: Array
) -> Array:
    """Decimals. What stands in for a missing volatility is zero, and says nothing of the unit."""
    values = np.where(values == NO_VOL, np.nan, np.where(values < LEAST_VOL, 0.0, values))
    return reading.convert(label, scale, values, divisors)


def add_options(job: Job, source: str, rows: Rows) -> None:
    sources: Sequence[str] = job.settings.option_sources
    rows["rank"] = sources.index(source) if source in sources else len(sources)
    rows["am"] = np.nan_to_num(rows["am"])
    if source == "moneyness":
        rows["call"] = 0  # The day's forward decides it.
    unwanted = np.full(len(rows), source not in sources)
    job.ledger.mark(rows, unwanted, f"{source} is not among option_sources")
    job.collector.add(OPTIONS, rows)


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
        (source, (*settings.cds_sources, "ice"), "cds_sources"),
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
