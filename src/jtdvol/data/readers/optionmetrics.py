"""OptionMetrics IvyDB US: WRDS names, WRDS Excel labels, and the vendor's own field names."""

import re
from functools import partial

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CLOSES, DIVIDENDS, FORWARDS, OPTIONS, RATES, YIELDS
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.dates import NO_DATE, is_date
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import plain
from jtdvol.data.readers.identity import secids
from jtdvol.data.readers.layout import Reader
from jtdvol.data.readers.reading import Chunk
from jtdvol.data.readers.securities import NON_STANDARD
from jtdvol.models.arrays import Array

STRIKE = Scale("strike", {"x1000": (500.0, 1e9)})
SURFACE_STRIKE = Scale("strike", {"dollars": (0.0, 1e5)})
KINDS = {"1": canonical.REGULAR, "2": canonical.SPLIT, "3": canonical.SPLIT}
KINDS |= {"4": canonical.SPECIAL, "5": canonical.SPECIAL, "%": 0.0}
KINDS |= dict.fromkeys("06789", np.nan)
# Payments a year. Code 0 is an omitted dividend, and 5 an irregular one.
FREQUENCIES = {"0": 0.0, "1": 1.0, "2": 2.0, "3": 4.0, "4": 12.0, "5": np.nan}


def _given(chunk: Chunk, role: str, optional: bool = False) -> Array:
    """Numbers, without the vendor's marks for a missing one."""
    values = chunk.numbers(role, optional)
    return np.where((values == usual.NO_VOL) | (values == -99), np.nan, values)


def _secid(chunk: Chunk) -> Array:
    values = chunk.numbers("secid")
    return np.where(values > 0, values, np.nan)


def _morning(chunk: Chunk) -> Array:
    return np.nan_to_num(chunk.words("am_settlement", usual.FLAGS, "0 or 1"))


def _opprcd(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.reading.job, chunk.dates("exdate"), chunk.quote_dates, am)
    rows = chunk.rows(
        OPTIONS,
        days=days,
        am=am,
        strike=chunk.scaled("strike_price", STRIKE),
        call=chunk.words("cp_flag", usual.SIDES, "C or P"),
        american=chunk.words("exercise_style", usual.STYLES, "A, E or ?"),
        implied_vol=usual.volatilities(chunk, "impl_volatility", usual.DECIMAL_VOL),
        bid=_given(chunk, "best_bid"),
        ask=_given(chunk, "best_offer"),
        volume=_given(chunk, "volume", optional=True),
        open_interest=_given(chunk, "open_interest", optional=True),
        secid=_secid(chunk),
    )
    special = usual.odd_size(chunk) if "contract_size" in chunk else np.zeros(len(chunk), np.bool_)
    if "ss_flag" in chunk:
        special |= chunk.columns["ss_flag"].map(
            lambda text: not (is_missing(text) or re.fullmatch(r"0([.,]0*)?", text)), np.bool_
        )
    else:
        note = "An opprcd extract has no ss_flag, so adjusted contracts pass for standard ones."
        chunk.reading.job.ledger.note(note)
    chunk.mark(rows, special, NON_STANDARD)
    usual.add_options(chunk.reading.job, "listed", rows)
    if "forward_price" in chunk:
        prices = _given(chunk, "forward_price")
        forwards = chunk.rows(FORWARDS, days=days, am=am, forward=prices, rank=1)
        forwards = forwards.compress(~special & ~np.isnan(prices))
        chunk.add(FORWARDS, usual.without_repeats(forwards, "days", "am", "forward"))
    usual.add_underlying(chunk, np.abs(_given(chunk, "close")))


def _vsurfd(chunk: Chunk) -> None:
    vols = usual.volatilities(chunk, "impl_volatility", usual.DECIMAL_VOL)
    calls = chunk.words("cp_flag", usual.SIDES, "C or P")
    if "cp_flag" not in chunk:
        calls = np.heaviside(chunk.numbers("delta"), np.nan)
    rows = chunk.rows(
        OPTIONS,
        days=chunk.numbers("days"),
        strike=chunk.scaled("impl_strike", SURFACE_STRIKE, missing=usual.NO_VOL),
        call=calls,
        american=0.0,
        implied_vol=vols,
        secid=_secid(chunk),
    )
    chunk.mark(rows, np.isnan(vols), "no volatility or price")
    usual.add_options(chunk.reading.job, "vsurfd", rows)


def _secprd(chunk: Chunk) -> None:
    factor = chunk.numbers("cfadj")
    rows = chunk.rows(
        CLOSES,
        # A negative close is the midpoint of bid and ask on a day without trades.
        close=np.abs(chunk.numbers("close")),
        factor=np.where((factor > 1e-15) & (factor < 1e15), factor, np.nan),
        total_return=_given(chunk, "return", optional=True),
    )
    chunk.add(CLOSES, rows)
    chunk.add(YIELDS, plain.yields(chunk))


def _fwdprd(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.reading.job, chunk.dates("expiration"), chunk.quote_dates, am)
    chunk.add(
        FORWARDS, chunk.rows(FORWARDS, days=days, am=am, forward=_given(chunk, "forwardprice"))
    )


def _distrd(chunk: Chunk) -> None:
    kind = chunk.words("distr_type", KINDS, "a distribution type")
    per_year = chunk.words("frequency", FREQUENCIES, "a frequency code")
    amount, factor = chunk.numbers("amount"), chunk.numbers("adj_factor")
    declared = chunk.dates("declare_date")
    # IvyDB's own files write an unknown date as 1 January 1900.
    declared = np.where(declared > 0, declared, np.nan)
    cancelled = chunk.words("cancel_flag", usual.FLAGS, "0 or 1") == 1
    omitted = (kind == canonical.REGULAR) & ((per_year == 0) | (amount == 0))
    rows = chunk.rows(
        DIVIDENDS,
        kind=kind,
        amount=np.where(omitted, 0.0, amount),
        known=np.fmin(declared, chunk.quote_dates),
        per_year=per_year,
        serial=np.nan_to_num(chunk.numbers("seq_num")),
        factor=np.where((kind == canonical.SPLIT) & (factor > 0), factor, np.nan),
    )
    chunk.mark(rows, kind == 0, "the vendor's projection, which has no date of issue")
    chunk.mark(rows, np.isnan(kind), "neither a cash dividend nor a split")
    chunk.mark(rows, cancelled & ~omitted, "cancelled")
    if "currency" in chunk:
        foreign = chunk.columns["currency"].map(lambda t: t.upper() not in ("USD", ""), np.bool_)
        chunk.mark(
            rows, foreign & (rows["amount"] > 0) & (kind != canonical.SPLIT), "not in dollars"
        )
    chunk.add(DIVIDENDS, rows)


def _secnmd(chunk: Chunk) -> None:
    names = chunk.reading.job.names
    tickers = chunk.columns["ticker"].map(names.ticker, object)
    since = np.nan_to_num(chunk.dates("effect_date"), nan=NO_DATE)
    for secid, date, ticker in zip(secids(chunk).tolist(), since.tolist(), tickers, strict=True):
        # The vendor writes ? and ZZZZ where a security has no ticker.
        if secid and ticker not in ("", "?", "ZZZZ"):
            names.learned.learn(secid, int(date), ticker, listed=True)


READERS = {
    "opprcd": Reader(OPTIONS, _opprcd),
    "vsurfd": Reader(OPTIONS, _vsurfd),
    "secprd": Reader(CLOSES, _secprd),
    "fwdprd": Reader(FORWARDS, _fwdprd),
    "distrd": Reader(DIVIDENDS, _distrd),
    "secnmd": Reader(None, _secnmd),
    "zerocd": Reader(RATES, partial(plain.read_rates, scale=plain.PERCENT_RATE)),
}


def native_layout(row: list[str], stated: str | None) -> str | None:
    """The table that a row of a headerless IvyDB file could belong to."""

    def kind(index: int, cell: str) -> str:
        # Secids, strikes and volumes can look like Excel dates, but these files have none.
        if not (cell.isdigit() and len(cell) != 8) and is_date(cell) and index in (0, 1, 2, 3, 5):
            return "D"
        return "B" if not cell else "C" if cell in ("C", "P") else "N" if is_number(cell) else "T"

    kinds = "".join(kind(index, cell) for index, cell in enumerate(row))
    if stated:
        fits = stated in vocabulary.NATIVE and kinds[:1] in ("N", "D") and "D" in kinds
        return stated if fits else None
    forms = vocabulary.NATIVE.items()
    return next((name for name, (form, _) in forms if re.fullmatch(f"{form}B?", kinds)), None)
