"""Option quotes, points of a volatility surface, and forwards."""

from functools import partial
from typing import Any

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CLOSES, FORWARDS, OPTIONS, RowKind, Rows, starts_of
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.labels import keywords
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import securities
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.identity import firms
from jtdvol.models.arrays import Array

SIDES = keywords(vocabulary.SIDES, call=1.0, put=0.0)
STYLES = keywords(vocabulary.STYLES, american=1.0, european=0.0, unknown=np.nan)
NOT_SPECIAL = r"0([.,]0*)?|no?|f|false"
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
    rows = chunk.rows(
        OPTIONS,
        days=_days(chunk, expiry, morning),
        am=morning,
        call=np.where(np.isnan(call), side, call),
        american=0.0 if surface else chunk.words("exercise", STYLES, "american or european"),
        implied_vol=_volatilities(chunk),
        firm=firms(chunk),
        **{name: chunk.numbers(name) for name in ("bid", "ask", "price")},
        **{name: chunk.numbers(name, optional=True) for name in ("volume", "open_interest")},
    )
    listed, divisors = chunk.marked("strike")
    if "strike" in chunk:
        label, scale = chunk.columns["strike"].label, _strike_scale(chunk, rows, listed)
        listed = reading.convert(label, scale, listed, divisors)
    rows["strike"] = np.where(np.isnan(strike), listed, strike)
    _mark_other_contracts(chunk, rows)
    standard = rows["reason"] == 0
    differs = (np.abs(strike - listed) > 0.006) | (np.abs(call - side) == 1)
    chunk.mark(rows, differs, "the contract's symbol contradicts its strike or type")
    chunk.mark(rows, surface & np.isnan(rows["implied_vol"]), "no volatility or price")
    # A strike in percent is one of the stock's price.
    source = "moneyness" if divisors.any() else layout.source
    if source == "moneyness" and not surface:
        raise reading.fail("has strikes in percent, which only a surface can have")
    usual.add_options(reading.job, source, rows)
    if "forward" in chunk:
        forward = np.where(standard, chunk.numbers("forward"), np.nan)
        _add_beside(chunk, FORWARDS, "forward", forward, days=rows["days"], am=morning, rank=1)
    if "underlying_price" in chunk or "underlying_bid" in chunk:
        stock = chunk.closes("underlying_price")
        mid = (chunk.numbers("underlying_bid") + chunk.numbers("underlying_ask")) / 2
        stock = np.where(standard, np.where(np.isnan(stock), mid, stock), np.nan)
        _add_beside(chunk, CLOSES, "close", stock, time=rows["time"], rank=canonical.BESIDE_OPTIONS)


def read_forwards(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.reading.job, chunk.dates("expiry"), chunk.quote_dates, am)
    chunk.add(FORWARDS, chunk.rows(FORWARDS, days=days, am=am, forward=chunk.numbers("forward")))


def _morning(chunk: Chunk) -> Array:
    return np.nan_to_num(chunk.words("morning", usual.FLAGS | {"am": 1, "pm": 0}, "0 or 1"))


def _days(chunk: Chunk, expiry: Array, morning: Array) -> Array:
    reading = chunk.reading
    if "expiry" not in chunk and "contract" not in chunk:
        return chunk.days()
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


def _volatilities(chunk: Chunk) -> Array:
    values, divisors = chunk.marked("implied_vol", optional=True)
    if "implied_vol" not in chunk:
        return values
    label, scale = chunk.columns["implied_vol"].label, chunk.reading.scale("implied_vol")
    return usual.convert_vols(chunk.reading, label, scale, values, divisors)


def _strike_scale(chunk: Chunk, rows: Rows, strike: Array) -> Scale:
    """Strikes too large for the layout take the unit that their prices show, if they show one."""
    scale = chunk.reading.scale("strike")
    if "dollars" not in scale.bands or not (strike > scale.bands["dollars"][1]).any():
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
    if "contract" in chunk:
        symbols, symbol = chunk.columns["contract"].distinct
        reasons = np.array([getattr(securities.contract(text), "aside", "") for text in symbols])
        for reason in sorted(set(reasons.tolist()) - {""}):
            chunk.mark(rows, (reasons == reason)[symbol], reason)
    other = chunk.matches("root", securities.ADJUSTED_ROOT)
    for role, standard in (("contract_size", vocabulary.STANDARD_SIZES), ("special", NOT_SPECIAL)):
        other |= ~chunk.matches(role, f"{standard}|{vocabulary.MISSING}")
    chunk.mark(rows, other, securities.NON_STANDARD)
    if chunk.reading.map.layout == "opprcd" and "special" not in chunk:
        note = "An opprcd extract has no ss_flag, so adjusted contracts pass for standard ones."
        chunk.reading.job.ledger.note(note)


def _add_beside(chunk: Chunk, table: RowKind, name: str, values: Array, **others: Any) -> None:
    """Values that are repeated beside the options: one of each run of rows that restate them."""
    rows = chunk.rows(table, **{name: values}, **others).compress(~np.isnan(values))
    runs = starts_of(*(rows[field] for field in ("ticker", "date", name, *others)))
    chunk.add(table, rows.take(runs))
