"""The project's own tables of CDS spreads, closes and rates. `chains` reads its options."""

import datetime as dt

import numpy as np

from jtdvol.data.canonical.rows import CDS, CLOSES, RATES, YIELDS, Rows, starts_of
from jtdvol.data.cells.dates import as_date, number
from jtdvol.data.cells.units import Scale, unit_choice
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers.layout import Reader
from jtdvol.data.readers.reading import Chunk
from jtdvol.models.arrays import Array

DECIMAL_YIELD = Scale("dividend_yield", {"decimal": (0.0, 0.3)})
DECIMAL_RATE = Scale("rate", {"decimal": (0.0, 0.25)})
PERCENT_RATE = Scale("rate", {"percent": (0.0, 50.0)})
# No dollar curve lies below 0.07% throughout, nor reaches 25%. Nor did one lie below 0.25%
# before the autumn of 2008, and none has passed 7% since.
LOWEST_PERCENT, HIGHEST_DECIMAL = 0.07, 0.25
LOW_RATES_FROM = number(dt.date(2008, 9, 1))


def _cds(chunk: Chunk) -> None:
    in_bp = "spread_bp" in chunk
    rows = chunk.rows(
        CDS,
        tenor_months=usual.tenors(chunk),
        spread=chunk.scaled(
            *(("spread_bp", usual.BP_SPREAD) if in_bp else ("spread", usual.ANY_SPREAD))
        ),
        recovery=chunk.scaled("recovery", usual.RECOVERY),
    )
    if in_bp and 0 < np.nan_to_num(rows["spread"]).max() < 0.001:
        name = chunk.reading.sheet.name
        chunk.reading.job.ledger.note(f"{name}: every spread is below 10 bp. Are they percentages?")
    usual.add_curve(chunk.reading.job, rows, "plain")


def _spot(chunk: Chunk) -> None:
    chunk.add(CLOSES, chunk.rows(CLOSES, close=chunk.numbers("close")))
    chunk.add(YIELDS, yields(chunk))


def yields(chunk: Chunk) -> Rows:
    values = chunk.scaled("dividend_yield", DECIMAL_YIELD)
    return chunk.rows(YIELDS, dividend_yield=values).compress(~np.isnan(values))


def read_rates(chunk: Chunk, scale: Scale) -> None:
    chunk.add(
        RATES, chunk.rows(RATES, days=chunk.numbers("days"), rate=chunk.scaled("rate", scale))
    )


def _rates(chunk: Chunk) -> None:
    """OptionMetrics' zerocd has the same columns in percent, so the values must tell which."""
    reading = chunk.reading
    values, divisors = chunk.marked("rate")
    bare = (divisors == 0) & np.isfinite(values) & (values != 0)
    if bare.any() and not (reading.override.units.rate or reading.override.layout):
        percent = _in_percent(chunk, np.flatnonzero(bare), np.abs(values))
        if reading.layout != (layout := "zerocd" if percent else "plain-rates"):
            if reading.has_converted:
                raise reading.fail("changes its unit part of the way down; split the file")
            reading.layout = layout
    read_rates(chunk, PERCENT_RATE if reading.layout == "zerocd" else DECIMAL_RATE)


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


READERS = {
    "plain-cds": Reader(CDS, _cds),
    "plain-spot": Reader(CLOSES, _spot),
    "plain-rates": Reader(RATES, _rates),
}
