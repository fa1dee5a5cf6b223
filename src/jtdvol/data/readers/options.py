"""Option quotes, points of a volatility surface, and forwards."""

import re
from functools import partial
from typing import Any

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import (
    BESIDE_OPTIONS,
    CLOSES,
    FORWARDS,
    OPTIONS,
    Rows,
    Table,
    starts_of,
)
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.labels import keywords
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import securities
from jtdvol.data.readers.reading import Chunk
from jtdvol.models.arrays import Array, Mask

SIDES = keywords(vocabulary.SIDES, call=1.0, put=0.0)
STYLES = keywords(vocabulary.STYLES, american=1.0, european=0.0, unknown=np.nan)
# Vendors count days to expiry from the evening or the morning, and to a Friday or a Saturday.
DAYS_APART = 4
# How steeply prices can move with the strike, per unit of the file's strikes.
SLOPES = {"dollars": (0.05, 1.5), "x1000": (5e-5, 1.5e-3)}


def read(chunk: Chunk) -> None:
    reading, layout = chunk.reading, chunk.reading.layout
    expiry, strike, call = _symbol_terms(chunk)
    side = chunk.words("type", SIDES, "call or put")
    if "type" not in chunk:
        side = np.heaviside(chunk.numbers("delta"), np.nan)
    surface, morning = layout.source == "vsurfd", _morning(chunk)
    secid = chunk.numbers("secid")
    rows = chunk.rows(
        OPTIONS,
        days=_days(chunk, expiry, morning),
        am=morning,
        time=_times(chunk),
        call=np.where(np.isnan(call), side, call),
        american=0.0 if surface else chunk.words("exercise", STYLES, "american or european"),
        implied_vol=_volatilities(chunk),
        secid=np.where(secid > 0, secid, np.nan),
        **{name: chunk.numbers(name) for name in ("bid", "ask", "price")},
        **{name: chunk.numbers(name, optional=True) for name in ("volume", "open_interest")},
    )
    listed = chunk.scaled("strike", _strike_scale(chunk, rows))
    rows["strike"] = np.where(np.isnan(strike), listed, strike)
    _mark_other_contracts(chunk, rows)
    standard = rows["reason"] == 0
    differs = (np.abs(strike - listed) > 0.006) | (np.abs(call - side) == 1)
    chunk.mark(rows, differs, "the contract's symbol contradicts its strike or type")
    chunk.mark(rows, surface & np.isnan(rows["implied_vol"]), "no volatility or price")
    usual.add_options(reading.job, layout.source, rows)
    if "forward" in chunk:
        forward = np.where(standard, chunk.numbers("forward"), np.nan)
        _add_beside(chunk, FORWARDS, "forward", forward, days=rows["days"], am=morning, rank=1)
    if "underlying_price" in chunk or "underlying_bid" in chunk:
        stock = chunk.closes("underlying_price")
        mid = (chunk.numbers("underlying_bid") + chunk.numbers("underlying_ask")) / 2
        stock = np.where(standard, np.where(np.isnan(stock), mid, stock), np.nan)
        _add_beside(chunk, CLOSES, "close", stock, time=rows["time"], rank=BESIDE_OPTIONS)


def read_forwards(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.reading.job, chunk.dates("expiry"), chunk.quote_dates, am)
    chunk.add(FORWARDS, chunk.rows(FORWARDS, days=days, am=am, forward=chunk.numbers("forward")))


def _morning(chunk: Chunk) -> Array:
    return np.nan_to_num(chunk.words("morning", usual.FLAGS, "0 or 1"))


def _days(chunk: Chunk, expiry: Array, morning: Array) -> Array:
    reading = chunk.reading
    if "expiry" not in chunk and "contract" not in chunk:
        return chunk.numbers("days")
    if np.isnan(expiry).any():
        expiry = np.where(np.isnan(expiry), chunk.dates("expiry"), expiry)
    if "days" in chunk and not {"date", "expiry"} <= chunk.positions.keys() and not reading.faults:
        apart = np.abs(expiry - chunk.quote_dates - chunk.numbers("days", optional=True))
        if (wrong := apart > DAYS_APART).any():
            cause = (
                "is not the number of days from the row's date to its expiry. Correct the one that "
                "the config gives, or name this column `unused`"
            )
            reading.faults.append(chunk.columns["days"].refuse(wrong, cause))
    return usual.days_to_expiry(reading.job, expiry, chunk.quote_dates, morning)


def _times(chunk: Chunk) -> Array | float:
    """Only their order matters, so a bare number may be in any unit."""

    def time(text: str) -> float:
        bare = "time" in chunk and re.fullmatch(r"\d{1,8}(\.\d+)?", text)
        return float(text) if bare else dates.time_of_day(text)

    column = chunk.columns.get("time") or chunk.columns.get("date")
    return column.map(time, np.float64) if column else 0.0


def _volatilities(chunk: Chunk) -> Array:
    values, divisors = chunk.marked("implied_vol", optional=True)
    if "implied_vol" not in chunk:
        return values
    label, scale = chunk.columns["implied_vol"].label, chunk.reading.scale("implied_vol")
    return usual.convert_vols(chunk.reading, label, scale, values, divisors)


def _strike_scale(chunk: Chunk, rows: Rows) -> Scale:
    """Strikes too large for the layout take the unit that their prices show, if they show one."""
    scale = chunk.reading.scale("strike")
    if "dollars" not in scale.bands or "strike" not in chunk:
        return scale
    strike = chunk.marked("strike")[0]
    if not (strike > scale.bands["dollars"][1]).any():
        return scale
    order = np.lexsort([strike, *(rows[name] for name in ("call", "days", "date", "ticker"))])
    rows, step = rows.take(order), np.diff(strike[order])
    price = np.where(np.isnan(rows["ask"]), rows["price"], rows["ask"])
    slopes = np.abs(np.diff(price))[step > 0] / step[step > 0]
    steep = np.quantile(slopes[slopes > 0], 0.75) if (slopes > 0).sum() > 1 else 0
    shown = {unit: (0.0, 1e9) for unit, (low, high) in SLOPES.items() if low <= steep <= high}
    return Scale("strike", shown or scale.bands)


def _symbol_terms(chunk: Chunk) -> Array:
    """The expiry, strike and side that each row's symbol gives, or NaN."""
    blank = np.broadcast_to(np.nan, (len(chunk), 3))
    if "contract" not in chunk:
        return blank.T
    spelled_out = all(role in chunk for role in ("expiry", "strike", "type"))

    def terms(text: str) -> tuple[float, ...]:
        if option := securities.contract(text):
            return option.expiry, option.strike, option.call
        if not (spelled_out or is_missing(text)):
            raise BadCell("is not an option symbol such as XYZ190621C00052500")
        return np.nan, np.nan, np.nan

    return chunk.reading.attempt(partial(chunk.columns["contract"].map, terms, float), blank).T


def _mark_other_contracts(chunk: Chunk, rows: Rows) -> None:
    def other_than(role: str, standard: str) -> Mask:
        pattern = re.compile(standard, re.IGNORECASE)
        return chunk.columns[role].map(lambda t: not (is_missing(t) or pattern.fullmatch(t)), bool)

    if "contract" in chunk:
        symbols, symbol = chunk.columns["contract"].distinct
        reasons = np.array([getattr(securities.contract(text), "aside", "") for text in symbols])
        for reason in sorted(set(reasons.tolist()) - {""}):
            chunk.mark(rows, (reasons == reason)[symbol], reason)
    if "root" in chunk:
        adjusted = chunk.columns["root"].map(securities.is_adjusted_root, np.bool_)
        chunk.mark(rows, adjusted, securities.NON_STANDARD)
    for role, standard in (("contract_size", vocabulary.STANDARD_SIZES), ("special", "0([.,]0*)?")):
        if role in chunk:
            chunk.mark(rows, other_than(role, standard), securities.NON_STANDARD)
    if "special" in chunk.reading.layout.roles and "special" not in chunk:
        note = "An opprcd extract has no ss_flag, so adjusted contracts pass for standard ones."
        chunk.reading.job.ledger.note(note)


def _add_beside(chunk: Chunk, table: Table, name: str, values: Array, **others: Any) -> None:
    """Values that are repeated beside the options: one of each run of rows that restate them."""
    rows = chunk.rows(table, **{name: values}, **others).compress(~np.isnan(values))
    runs = starts_of(*(rows[field] for field in ("ticker", "date", name, *others)))
    chunk.add(table, rows.take(runs))
