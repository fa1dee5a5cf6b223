"""Market conventions that hold in every layout: expiries, option types and the choice of curve."""

import re
from collections.abc import Sequence

import numpy as np

from jtdvol.data.canonical.rows import BESIDE_OPTIONS, CDS, CLOSES, OPTIONS, Ints, Rows
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers.reading import Chunk, Job
from jtdvol.data.readers.securities import months
from jtdvol.models.arrays import Array

# OptionMetrics' mark for a volatility it could not compute. It survives conversion to any layout.
NO_VOL = -99.99
SIDES = {"c": 1.0, "call": 1.0, "calls": 1.0, "p": 0.0, "put": 0.0, "puts": 0.0}
STYLES = {"a": 1.0, "american": 1.0, "e": 0.0, "european": 0.0, "?": np.nan}
FLAGS = {"1": 1.0, "y": 1.0, "yes": 1.0, "true": 1.0, "0": 0.0, "n": 0.0, "no": 0.0, "false": 0.0}

DECIMAL_VOL = Scale("implied_vol", {"decimal": (0.02, 5.0)})
PERCENT_VOL = Scale("implied_vol", {"percent": (5.0, 1000.0)})
DOLLAR_STRIKE = Scale("strike", {"dollars": (0.0, 9_999.0)})
RECOVERY = Scale("recovery", {"decimal": (0.0, 1.0), "percent": (1.5, 100.0)})
# Without a stated unit, 2.5 could be 25,000 bp, 2.5% or 2.5 bp.
ANY_SPREAD = Scale("spread", {"decimal": (1e-4, 0.2), "bp": (30.0, 1e6)})
BP_SPREAD = Scale("spread", {"bp": (1.0, 1e6)})
COUPON = Scale("coupon", {"decimal": (0.001, 0.1), "percent": (0.25, 10.0), "bp": (25.0, 1e3)})


def days_to_expiry(expiry: Array, dates: Ints, am: Array | float = 0.0) -> Array:
    """Calendar days to the last trading day.

    A monthly option dated the Saturday after the third Friday ends on that Friday, and one that
    settles in the morning loses another day.
    """
    day = np.nan_to_num(expiry).astype(np.int64).astype("datetime64[D]")
    of_month = (day - day.astype("datetime64[M]")).astype(np.int64) + 1
    saturday = (day.astype(np.int64) % 7 == 2) & (of_month >= 16) & (of_month <= 22)
    return expiry - dates - saturday - am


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


def tenor_months(text: str) -> float:
    if is_missing(text):
        return np.nan
    if text.lower() == "spot":
        return 0.0
    found = re.fullmatch(
        r"(\d+(?:\.\d+)?) ?(?:(M)(?:O|OS|TH|ONTHS?)?|Y(?:RS?|EARS?)?)\.?", text.upper()
    )
    if not found:
        raise BadCell("is not a tenor such as 6M or 5Y")
    count = months(found[1] + (found[2] or "Y"))
    if abs(count - round(count)) > 0.05:
        raise BadCell("is not a whole number of months")
    return float(round(count))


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
    settings, rank = job.settings, 0
    choices: list[tuple[str, Sequence[str], str]] = [
        (source, settings.cds_sources, "cds_sources"),
        (tier, settings.cds_tiers, "cds_tiers"),
        (currency, settings.cds_currencies, "cds_currencies"),
        (clause, settings.cds_clauses, "cds_clauses"),
    ]
    for value, order, setting in choices:
        unwanted = np.full(len(rows), bool(value) and value not in order)
        job.ledger.mark(rows, unwanted, f"{value} is not among {setting}")
        rank = rank * (len(order) + 1) + (order.index(value) if value in order else len(order))
    # Unlisted coupons follow the listed ones in order of size.
    listed, bp = settings.cds_coupons_bp, round(1e4 * min(abs(coupon), 1.0), 6)
    place = (
        0 if np.isnan(coupon) else 1 + (listed.index(bp) if bp in listed else len(listed) + int(bp))
    )
    rank = ((rank * 2 + (not par)) * 2 + (not primary)) * (len(listed) + 10_002) + place
    rows["rank"] = rank
    if (rows["reason"] == 0).any():
        quoted = "" if par else f"coupon {bp:g} bp"
        job.collector.curves[rank] = " ".join(
            filter(None, (source, tier, currency, clause, quoted))
        )
    job.collector.add(CDS, rows)
