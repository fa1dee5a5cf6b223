"""Closes, dividends and splits from CRSP and from Yahoo."""

import re
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CLOSES, DIVIDENDS, REGULAR, SPECIAL, SPLIT, Rows, Table
from jtdvol.data.readers import plain
from jtdvol.data.readers.layout import Match, Reader
from jtdvol.data.readers.reading import Chunk, Reading
from jtdvol.models.arrays import Array, Mask

# By the third digit of CRSP's distribution code. From 6 to 9 a dividend does not recur, but for
# 8, an interim one.
PER_YEAR = np.array([np.nan, np.nan, 12, 4, 2, 1, np.nan, np.nan, np.nan, np.nan])
ONE_OFF = (6, 7, 9)
TICKER_FILE = re.compile(r"([A-Z]{1,5}(?:-[A-Z])?)([._ ].*)?")


def _crsp(chunk: Chunk) -> None:
    # A minus marks the midpoint of bid and ask. Returns of -66 and below are codes for none.
    close = np.abs(chunk.numbers("prc" if "prc" in chunk else "close"))
    returns, divisor = chunk.numbers("ret", optional=True), chunk.numbers("cfacpr")
    rows = chunk.rows(
        CLOSES,
        close=close,
        factor=1 / np.where((divisor > 1e-15) & (divisor < 1e15), divisor, np.nan),
        total_return=np.where(returns >= -1, returns, np.nan),
        rank=canonical.CRSP,
    )
    _add_wanted(chunk, CLOSES, rows)
    stated = chunk.dates("exdt")
    _crsp_payments(
        chunk, np.where(np.isnan(stated), chunk.quote_dates, stated), canonical.CRSP_DAILY
    )


def _crsp_distributions(chunk: Chunk) -> None:
    _crsp_payments(chunk, chunk.quote_dates.astype(float), canonical.CRSP)


def _crsp_payments(chunk: Chunk, ex_dates: Array, rank: int) -> None:
    amount, code = chunk.numbers("divamt"), np.nan_to_num(chunk.numbers("distcd"), posinf=0)
    event, method, frequency = (code // 10**place % 10 for place in (3, 2, 1))
    cash = (code == 0) | ((event <= 2) & (method <= 3))
    one_off = np.isin(frequency, ONE_OFF) | (event == 2)
    known = np.fmin(chunk.dates("dclrdt"), ex_dates)
    shared = {"date": ex_dates, "known": known, "rank": rank, "serial": code}
    rows = _payments(
        chunk,
        amount > 0,
        kind=np.where(one_off, SPECIAL, REGULAR),
        amount=amount,
        per_year=PER_YEAR[frequency.astype(int)],
        **shared,
    )
    chunk.mark(rows, ~cash[amount > 0], "neither a cash dividend nor a split")
    if len(rows) and "distcd" not in chunk and "special" not in chunk:
        _note_all_regular(chunk.reading)
    _add_wanted(chunk, DIVIDENDS, rows)
    special, growth = chunk.numbers("special"), chunk.numbers("facpr")
    _add_wanted(
        chunk, DIVIDENDS, _payments(chunk, special > 0, kind=SPECIAL, amount=special, **shared)
    )
    splits = ((event == 5) | (code == 0)) & (growth > -1) & (growth != 0)
    _add_wanted(chunk, DIVIDENDS, _payments(chunk, splits, kind=SPLIT, factor=1 + growth, **shared))


def prepare_yahoo(reading: Reading, match: Match) -> None:
    """Say how the closes are adjusted, and name a lone stock after its file."""
    name, roles, ledger = reading.sheet.name, match.roles, reading.job.ledger
    stem = TICKER_FILE.fullmatch(PurePosixPath(name).name)
    others = set(range(len(match.header.labels))) - {at[0] for at in match.found.values()}
    worded = any(cell.isalpha() for index in others for cell in match.header.cells(index))
    if stem and not ("ticker" in roles or reading.ticker or worded):
        reading.ticker = reading.job.names.ticker(stem[1])
        ledger.note(f"{name} names no ticker, and is taken as {stem[1]} after its file name.")
    if "close" in roles and "adj_close" not in roles:
        ledger.note(
            f"{name} has no Adj Close, so yfinance has probably lowered its closes by all later "
            "dividends, and they then do not go with listed strikes. Download it again with "
            "auto_adjust=False and actions=True."
        )
    elif "splits" not in roles:
        ledger.note(
            f"{name} has no Stock Splits, so its closes and dividends stay divided by any later "
            "split. If the stock has split since, download it again with actions=True."
        )


def _yahoo(chunk: Chunk) -> None:
    if "close" in chunk:
        rank = canonical.YAHOO if "adj_close" in chunk else canonical.YAHOO_ADJUSTED
        unit = 1.0 if "splits" in chunk else np.nan
        rows = chunk.rows(CLOSES, close=chunk.numbers("close"), factor=unit, rank=rank)
        _add_wanted(chunk, CLOSES, rows)
        _add_wanted(chunk, canonical.YIELDS, plain.yields(chunk))
    amount, factor = chunk.numbers("dividends"), chunk.numbers("splits")
    shared = {"known": chunk.quote_dates, "rank": canonical.YAHOO}
    if (amount > 0).any():
        _note_all_regular(chunk.reading)
    _add_wanted(
        chunk, DIVIDENDS, _payments(chunk, amount > 0, kind=REGULAR, amount=amount, **shared)
    )
    _add_wanted(chunk, DIVIDENDS, _payments(chunk, factor > 0, kind=SPLIT, factor=factor, **shared))


def _payments(chunk: Chunk, paid: Mask, **values: Any) -> Rows:
    return chunk.rows(DIVIDENDS, **values).compress(paid)


def _note_all_regular(reading: Reading) -> None:
    reading.job.ledger.note(
        f"{reading.sheet.name} does not tell special dividends from regular ones, so all are "
        "taken as regular."
    )


def _add_wanted(chunk: Chunk, table: Table, rows: Rows) -> None:
    collector = chunk.reading.job.collector
    keep = collector.wanted(table, chunk.reading.number, rows["line"], rows["ticker"], rows["date"])
    collector.add(table, rows.compress(keep))


READERS = {
    "crsp": Reader(CLOSES, _crsp, any_date=True),
    "crsp-distributions": Reader(DIVIDENDS, _crsp_distributions),
    "yahoo": Reader(CLOSES, _yahoo, any_date=True),
}
