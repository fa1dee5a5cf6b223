"""OptionMetrics IvyDB US: WRDS names, WRDS Excel labels, and the vendor's own field names."""

import re
from functools import partial

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CLOSES, DIVIDENDS, FORWARDS, OPTIONS, RATES
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.dates import NO_DATE, is_date
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.cells.units import Scale
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import plain
from jtdvol.data.readers.layout import Layout
from jtdvol.data.readers.reading import Chunk
from jtdvol.data.readers.table import secids
from jtdvol.models.arrays import Array

STRIKE = Scale("strike", {"x1000": (500.0, 1e9)})
SURFACE_STRIKE = Scale("strike", {"dollars": (0.0, 1e5)})
KINDS = {"1": canonical.REGULAR, "2": canonical.SPLIT, "3": canonical.SPLIT}
KINDS |= {"4": canonical.SPECIAL, "5": canonical.SPECIAL, "%": 0.0}
KINDS |= dict.fromkeys("06789", np.nan)
# Payments a year. Code 0 is an omitted dividend, and 5 an irregular one.
FREQUENCIES = {"0": 0.0, "1": 1.0, "2": 2.0, "3": 4.0, "4": 12.0, "5": np.nan}


def _given(chunk: Chunk, role: str) -> Array:
    """Numbers, without the vendor's marks for a missing one."""
    values = chunk.numbers(role)
    return np.where((values == usual.NO_VOL) | (values == -99), np.nan, values)


def _secid(chunk: Chunk) -> Array:
    values = chunk.numbers("secid")
    return np.where(values > 0, values, np.nan)


def _morning(chunk: Chunk) -> Array:
    return np.nan_to_num(chunk.words("am_settlement", usual.FLAGS, "0 or 1"))


def _opprcd(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.dates("exdate"), chunk.quote_dates, am)
    rows = chunk.rows(
        OPTIONS,
        days=days,
        am=am,
        strike=chunk.scaled("strike_price", STRIKE),
        call=chunk.words("cp_flag", usual.SIDES, "C or P"),
        american=chunk.words("exercise_style", usual.STYLES, "A, E or ?"),
        implied_vol=chunk.scaled("impl_volatility", usual.DECIMAL_VOL, missing=usual.NO_VOL),
        bid=_given(chunk, "best_bid"),
        ask=_given(chunk, "best_offer"),
        volume=_given(chunk, "volume"),
        open_interest=_given(chunk, "open_interest"),
        secid=_secid(chunk),
    )
    size = _given(chunk, "contract_size")
    special = (size > 0) & (size != 100)
    if "ss_flag" in chunk:
        special |= chunk.columns["ss_flag"].map(
            lambda text: not (is_missing(text) or re.fullmatch(r"0([.,]0*)?", text)), np.bool_
        )
    else:
        note = "An opprcd extract has no ss_flag, so adjusted contracts pass for standard ones."
        chunk.reading.job.ledger.note(note)
    chunk.mark(rows, special, "non-standard contract")
    usual.add_options(chunk.reading.job, "listed", rows)
    if "forward_price" in chunk:
        prices = _given(chunk, "forward_price")
        forwards = chunk.rows(FORWARDS, days=days, am=am, forward=prices, rank=1)
        forwards = forwards.compress(~special & ~np.isnan(prices))
        chunk.add(FORWARDS, usual.without_repeats(forwards, "days", "am", "forward"))
    usual.add_underlying(chunk, np.abs(_given(chunk, "close")))


def _vsurfd(chunk: Chunk) -> None:
    vols = chunk.scaled("impl_volatility", usual.DECIMAL_VOL, missing=usual.NO_VOL)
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
        total_return=_given(chunk, "return"),
    )
    chunk.add(CLOSES, rows)
    plain.read_yields(chunk)


def _fwdprd(chunk: Chunk) -> None:
    am = _morning(chunk)
    days = usual.days_to_expiry(chunk.dates("expiration"), chunk.quote_dates, am)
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
            names.learn(secid, int(date), ticker, listed=True)


NAMED = {"secid": "security id", "ticker": "ticker symbol"}
KEYS = NAMED | {"date": "the date of this price|the date of this record"}
SIDE = {"cp_flag": "c=call, p=put|call/put"}
MORNING = {"am_settlement": "am settlement flag|am_set_flag"}
OPPRCD = {
    "exdate": "expiration date of the option|expiration",
    "strike_price": "strike price of the option times 1000|strike",
    "best_bid": "highest closing bid across all exchanges",
    "best_offer": "lowest closing ask across all exchanges",
    "impl_volatility": "implied volatility of the option|implied volatility",
    "volume": "",
    "open_interest": "open interest for the option",
    "ss_flag": "special settlement|settlement flag|special settlement flag",
    "contract_size": "",
    "forward_price": "",
    "exercise_style": "(a)merican, (e)uropean, or ?",
    "close": "",
}
VSURFD = {
    "days": "days to expiration",
    "delta": "delta of the option",
    "impl_volatility": "interpolated implied volatility of the option|implied volatility",
    "impl_strike": "the strike price corresponding to this delta|implied strike",
    "dispersion": "a measure of the accuracy of the implied volatility calculation",
}
SECPRD = {
    "close": "close price|close (or bid-ask average if negative)",
    "return": "total return|return since last good pricing date",
    "cfadj": "cumulative adjustment factor|adjustment factor",
    "dividend_yield": "",
}
DISTRD = {
    "ex_date": "ex-distribution date|ex-dividend date",
    "amount": "dollar amount of the distribution",
    "adj_factor": "adjustment factor",
    "declare_date": "declaration date",
    "distr_type": "distribution type|type of distribution",
    "frequency": "payment frequency",
    "cancel_flag": "cancellation flag",
    "currency": "",
}
FWDPRD = {"expiration": "expiration date|expiration date of the option", "forwardprice": ""}
SECNMD = {"effect_date": "effective date", "issuer": "description of the issuing company"}
LAYOUTS = (
    Layout(
        "opprcd",
        OPTIONS,
        KEYS | SIDE | MORNING | OPPRCD,
        ("exdate", "cp_flag", "strike_price", "impl_volatility|best_bid+best_offer"),
        _opprcd,
    ),
    Layout(
        "vsurfd",
        OPTIONS,
        KEYS | SIDE | VSURFD,
        ("days", "impl_volatility", "impl_strike", "cp_flag|delta"),
        _vsurfd,
    ),
    Layout("secprd", CLOSES, KEYS | SECPRD, ("close",), _secprd),
    Layout("fwdprd", FORWARDS, KEYS | MORNING | FWDPRD, ("expiration", "forwardprice"), _fwdprd),
    Layout("distrd", DIVIDENDS, NAMED | DISTRD, ("ex_date", "amount", "distr_type"), _distrd),
    Layout("secnmd", None, NAMED | SECNMD, ("secid", "ticker"), _secnmd),
    Layout(
        "zerocd",
        RATES,
        plain.RATE_ROLES,
        ("days", "rate"),
        partial(plain.read_rates, scale=plain.PERCENT_RATE),
    ),
)

# The vendor's own files have no header. Each is known by the kinds of cell in its first row:
# D is a date, C a call or put flag, N a number, B a blank and T other text.
NATIVE = {
    "opprcd": (
        r"ND..NDC.{13,}",
        "secid date - - strike_price exdate cp_flag best_bid best_offer - volume open_interest "
        "ss_flag impl_volatility - - - - - - am_settlement contract_size",
    ),
    "vsurfd": (r"NDNNC[NB]{4}", "secid date days delta cp_flag impl_volatility impl_strike"),
    "fwdprd": (r"NDDNN", "secid date expiration am_settlement forwardprice"),
    "distrd": (
        r"N[DB]ND[NB]{2}.{9}",
        "secid - - ex_date amount adj_factor declare_date - - distr_type frequency currency - "
        "cancel_flag",
    ),
    "secprd": (r"ND[NB]{2}N[NB]{6}", "secid date - - close - return cfadj"),
    "secnmd": (r"ND.[TC][TCB]T..", "secid effect_date - ticker"),
    "zerocd": (r"DNN", "date days rate"),
}


def native_header(row: list[str], layout: str | None) -> tuple[str, list[str]] | None:
    """The layout and column names of a headerless IvyDB file that starts with `row`."""

    def kind(index: int, cell: str) -> str:
        # Secids, strikes and volumes can look like Excel dates, but these files have none.
        if not (cell.isdigit() and len(cell) != 8) and is_date(cell) and index in (0, 1, 2, 3, 5):
            return "D"
        return "B" if not cell else "C" if cell in ("C", "P") else "N" if is_number(cell) else "T"

    kinds = "".join(kind(index, cell) for index, cell in enumerate(row))
    for name, (pattern, header) in NATIVE.items():
        stated = name == layout and kinds[:1] in ("N", "D") and "D" in kinds
        if stated or (layout is None and re.fullmatch(f"{pattern}B?", kinds)):
            return name, [*header.split(), *["-"] * len(row)][: len(row)]
    return None
