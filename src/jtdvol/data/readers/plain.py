"""The project's own layout: options, cds, spot and rates."""

import datetime as dt

import numpy as np

from jtdvol.data.canonical.rows import CDS, CLOSES, OPTIONS, RATES, YIELDS, starts_of
from jtdvol.data.cells.dates import as_date, number
from jtdvol.data.cells.units import Scale, unit_choice
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers.layout import Layout
from jtdvol.data.readers.reading import Chunk
from jtdvol.models.arrays import Array

DECIMAL_YIELD = Scale("dividend_yield", {"decimal": (0.0, 0.3)})
DECIMAL_RATE = Scale("rate", {"decimal": (0.0, 0.25)})
PERCENT_RATE = Scale("rate", {"percent": (0.0, 50.0)})
# No dollar curve lies below 0.07% throughout, nor reaches 25%. Nor did one lie below 0.25%
# before the autumn of 2008, and none has passed 7% since.
LOWEST_PERCENT, HIGHEST_DECIMAL = 0.07, 0.25
LOW_RATES_FROM = number(dt.date(2008, 9, 1))


def _options(chunk: Chunk) -> None:
    rows = chunk.rows(
        OPTIONS,
        days=usual.days_to_expiry(chunk.dates("expiry"), chunk.quote_dates),
        strike=chunk.scaled("strike", usual.DOLLAR_STRIKE),
        call=chunk.words("type", usual.SIDES, "call or put"),
        american=chunk.words("exercise", usual.STYLES, "american or european"),
        implied_vol=chunk.scaled("implied_vol", usual.DECIMAL_VOL, missing=usual.NO_VOL),
        **{
            name: chunk.numbers(name) for name in ("bid", "ask", "price", "volume", "open_interest")
        },
    )
    usual.add_options(chunk.reading.job, "listed", rows)
    usual.add_underlying(chunk, chunk.numbers("underlying_price"))


def _cds(chunk: Chunk) -> None:
    in_bp = "spread_bp" in chunk
    rows = chunk.rows(
        CDS,
        tenor_months=chunk.columns["tenor"].map(usual.tenor_months, np.float64),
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
    read_yields(chunk)


def read_yields(chunk: Chunk) -> None:
    yields = chunk.scaled("dividend_yield", DECIMAL_YIELD)
    chunk.add(YIELDS, chunk.rows(YIELDS, dividend_yield=yields).compress(~np.isnan(yields)))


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


KEYS = {"date": "quote date", "ticker": ""}
RATE_ROLES = {
    "date": "the date of this zero curve",
    "days": "days to maturity|number of days to maturity",
    "rate": "zero rate|continuously-compounded zero-coupon interest rate",
}
OPTION_ROLES = {
    "expiry": "expiration|expiry date|expiration date",
    "strike": "",
    "type": "option type",
    "implied_vol": "implied volatility",
    "bid": "",
    "ask": "",
    "price": "last price",
    "volume": "",
    "open_interest": "",
    "exercise": "exercise style",
    "underlying_price": "",
}
LAYOUTS = (
    Layout(
        "plain-options",
        OPTIONS,
        KEYS | OPTION_ROLES,
        ("expiry", "strike", "type", "implied_vol|bid+ask|price"),
        _options,
    ),
    Layout(
        "plain-cds",
        CDS,
        KEYS | dict.fromkeys(("tenor", "spread_bp", "spread", "recovery"), ""),
        ("tenor", "spread_bp|spread"),
        _cds,
    ),
    Layout("plain-spot", CLOSES, KEYS | {"close": "", "dividend_yield": ""}, ("close",), _spot),
    Layout("plain-rates", RATES, RATE_ROLES, ("days", "rate"), _rates),
)
