"""Option chains with a row for each contract, in the plain layout or a vendor's own names."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import OPTIONS, Rows
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import securities
from jtdvol.data.readers.header import Header, Part
from jtdvol.data.readers.layout import Reader
from jtdvol.data.readers.reading import Chunk, Reading
from jtdvol.models.arrays import Array

TERMS = ("expiry", "strike", "type")


def _read(chunk: Chunk, vol_scale: Scale) -> None:
    expiry, strike, call = _symbol_terms(chunk)
    listed = chunk.scaled("strike", usual.DOLLAR_STRIKE)
    side = chunk.words("type", usual.SIDES, "call or put")
    if np.isnan(expiry).any():
        expiry = np.where(np.isnan(expiry), chunk.dates("expiry"), expiry)
    rows = chunk.rows(
        OPTIONS,
        days=usual.days_to_expiry(chunk.reading.job, expiry, chunk.quote_dates),
        strike=np.where(np.isnan(strike), listed, strike),
        call=np.where(np.isnan(call), side, call),
        american=chunk.words("exercise", usual.STYLES, "american or european"),
        implied_vol=usual.volatilities(chunk, "implied_vol", vol_scale),
        **{name: chunk.numbers(name) for name in ("bid", "ask", "price")},
        **{name: chunk.numbers(name, optional=True) for name in ("volume", "open_interest")},
    )
    _mark_other_contracts(chunk, rows)
    standard = rows["reason"] == 0
    differs = (np.abs(strike - listed) > 0.006) | (np.abs(call - side) == 1)
    chunk.mark(rows, differs, "the contract's symbol contradicts its strike or type")
    usual.add_options(chunk.reading.job, "listed", rows)
    stock = chunk.numbers("underlying_price")
    mid = (chunk.numbers("underlying_bid") + chunk.numbers("underlying_ask")) / 2
    usual.add_underlying(chunk, np.where(standard, np.where(np.isnan(stock), mid, stock), np.nan))


def _symbol_terms(chunk: Chunk) -> Array:
    """The expiry, strike and side that each row's symbol gives, or NaN."""
    blank = np.full((len(chunk), 3), np.nan)
    if "contract" not in chunk:
        return blank.T
    spelled_out = all(role in chunk for role in TERMS)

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
    if "root" in chunk:
        adjusted = chunk.columns["root"].map(securities.is_adjusted_root, np.bool_)
        chunk.mark(rows, adjusted, securities.NON_STANDARD)
    if "contract_size" in chunk:
        chunk.mark(rows, usual.odd_size(chunk), securities.NON_STANDARD)


def with_title(reading: Reading, header: Header, parts: list[Part]) -> list[Part]:
    """Take the date and the stock price from the lines that Cboe writes above a chain."""
    lines = ["|".join(cells).lower().strip("|") for cells in reading.head[: header.row]]
    stamps = (re.fullmatch(vocabulary.TITLE_DATE, line.replace("|", ", ")) for line in lines)
    day = next((dates.parse(stamp[1], None) for stamp in stamps if stamp), None)
    if day is None or "date" in parts[0].positions:
        return parts
    # A page saved at the weekend shows Friday's quotes, or Thursday's; only its owner knows.
    if not reading.date and dates.as_date(day).weekday() < 5:
        reading.date = dates.as_date(day)
        reading.job.ledger.note(f"{reading.sheet.name} takes its date from its title lines.")
    prices = (re.fullmatch(vocabulary.TITLE_PRICE, line) for line in lines)
    price = next((found[1] for found in prices if found), None)
    if price is None or "underlying_price" in parts[0].positions:
        return parts
    return [replace(part, constants=part.constants | {"underlying_price": price}) for part in parts]


READERS = {
    "plain-options": Reader(OPTIONS, partial(_read, vol_scale=usual.DECIMAL_VOL)),
    "option-chain": Reader(OPTIONS, partial(_read, vol_scale=usual.ANY_VOL)),
}
