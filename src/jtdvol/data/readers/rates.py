"""Interest rates, with a row or a column for each maturity."""

import datetime as dt
import re

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import ANNUAL, RATES, SEMIANNUAL, Rows, starts_of
from jtdvol.data.cells.dates import as_date, number
from jtdvol.data.cells.labels import days_in
from jtdvol.data.cells.units import Scale, exact, unit_choice
from jtdvol.data.readers import securities
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.reading import Job
from jtdvol.models.arrays import Array

# A day takes one kind of curve. Rank 0 belongs to the plain layout and OptionMetrics.
RANKS = {"zero": 1, "libor": 2, "swap": 2, "sofr": 3, "treasury": 4}
SERIES = list(vocabulary.RATE_SERIES)
UNNAMED = Scale("rate", {"percent": (0.25, 50.0)})
# No dollar curve lies below 0.07% throughout, nor reaches 25%. Nor did one lie below 0.25%
# before the autumn of 2008, and none has passed 7% since.
LOWEST_PERCENT, HIGHEST_DECIMAL = 0.07, 0.25
LOW_RATES_FROM = number(dt.date(2008, 9, 1))


def add(job: Job, rows: Rows) -> None:
    """Add rates that are decimals, quoted as the series of their `instrument` quotes them."""
    series, quoted = rows["instrument"].astype(int) // securities.SOURCES, rows["rate"]
    kinds = np.array([kind for kind, _ in vocabulary.RATE_SERIES.values()])[series]
    # Libor is simple interest on Actual/360, and so is a SOFR swap that pays only once.
    simple = (kinds == "libor") | ((kinds == "sofr") & (rows["days"] <= 365))
    with np.errstate(invalid="ignore", divide="ignore"):
        continuous = np.log1p(quoted * rows["days"] / 360) * 365 / rows["days"]
    rows["rate"] = exact(np.where(simple, continuous, quoted))
    rows["par"] = np.select([simple | (kinds == "zero"), kinds == "sofr"], [0, ANNUAL], SEMIANNUAL)
    for kind, rank in RANKS.items():
        rows["rank"][kinds == kind] = rank
    if (rows["par"] == SEMIANNUAL).any():
        job.ledger.note(
            "Par yields and swap rates are stripped to zero rates, as semiannual bonds."
        )
    if (rows["par"] == ANNUAL).any():
        job.ledger.note("SOFR swaps are stripped to zero rates, as annual bonds on Actual/360.")
    job.collector.add(RATES, rows)


def read(chunk: Chunk) -> None:
    if "days" not in chunk:
        return _read_series(chunk)
    if not (chunk.reading.override.units.rate or chunk.reading.override.layout):
        _tell_layout(chunk)
    chunk.add(RATES, chunk.rows(RATES, days=chunk.days(), rate=chunk.scaled("rate")))


def _read_series(chunk: Chunk) -> None:
    reading, roles = chunk.reading, chunk.by_tenor() or {"yield": ("", 0.0)}
    values, divisors = np.stack([chunk.marked(role) for role in roles], axis=2)
    quoted = ~np.isnan(values)
    # A holiday counts as one row without a rate.
    quoted[:, 0] |= ~quoted.any(axis=1)
    row, column = np.nonzero(quoted)
    rows = chunk.rows(RATES).take(row)
    months = np.array([months for _, months in roles.values()])[column]
    rows["days"] = days_in(chunk.months("tenor")[row] if "yield" in roles else months)
    names = (chunk.name(role).lower() for role in roles)
    official = not reading.override.layout and all(
        re.fullmatch(vocabulary.TREASURY_TENOR, n) for n in names
    )
    scale = UNNAMED if reading.layout.source and not official else reading.scale("rate")
    rows["rate"] = reading.convert("rate", scale, values[quoted], divisors[quoted])
    series = [SERIES.index(reading.layout.source or family) for family, _ in roles.values()]
    rows["instrument"] = np.array(series)[column] * securities.SOURCES
    add(reading.job, rows)


def _tell_layout(chunk: Chunk) -> None:
    """OptionMetrics' zerocd has the plain table's columns in percent, so the values must tell."""
    reading = chunk.reading
    values, divisors = chunk.marked("rate")
    if (bare := (divisors == 0) & np.isfinite(values) & (values != 0)).any():
        percent = _in_percent(chunk, np.flatnonzero(bare), np.abs(values))
        if reading.map.layout != (layout := "zerocd" if percent else "plain-rates"):
            if reading.gauges:
                raise reading.fail("changes its unit part of the way down; split the file")
            reading.map.layout = layout


def _in_percent(chunk: Chunk, rows: np.ndarray, sizes: Array) -> bool:
    rows = rows[np.lexsort([sizes[rows], chunk.quote_dates[rows]])]
    sizes, dates = sizes[rows], chunk.quote_dates[rows]
    starts = starts_of(dates)
    counts = np.diff(starts, append=len(rows))
    middle, top = sizes[starts + (counts - 1) // 2], sizes[starts + counts - 1]
    early = dates[starts] < LOW_RATES_FROM
    percent = (top > HIGHEST_DECIMAL) & (middle > np.where(early, HIGHEST_DECIMAL, LOWEST_PERCENT))
    decimal = middle <= np.where(early, HIGHEST_DECIMAL, LOWEST_PERCENT)
    # Near zero a curve in percent looks decimal, so only its own high end may speak against that.
    decimal &= early | (top <= LOWEST_PERCENT)
    if percent.any() != decimal.any():
        return bool(percent.any())
    odd = starts[np.argmax(percent if percent.sum() < decimal.sum() else decimal)]
    cause = (
        f"the rates of {as_date(dates[odd])} seem to have another unit than the rest; correct "
        "them, or state the unit of all"
        if percent.any()
        else f"a rate of {sizes[odd]:g} may be a decimal or in percent; state which"
    )
    unit = unit_choice("rate", sizes[odd])
    raise chunk.reading.fail(cause, f"row {chunk.lines[rows[odd]]}", units={"rate": unit})
