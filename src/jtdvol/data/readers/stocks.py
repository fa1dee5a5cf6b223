"""Closes, dividend yields, dividends and splits."""

import re
from typing import Any

import numpy as np

from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.rows import CLOSES, DIVIDENDS, REGULAR, SPECIAL, SPLIT, RowKind, Rows
from jtdvol.data.cells.labels import key, stated_divisor, term
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.identity import PAYMENTS, unnamed_firms
from jtdvol.models.arrays import Array, Mask

PROJECTED, OTHER, ONCE = -1.0, -2.0, -1.0
KINDS = {"regular": REGULAR, "special": SPECIAL, "split": SPLIT}
KINDS |= {"projected": PROJECTED, "other": OTHER}
CLOSING_HOUR = 16
# Payments a year. None at all marks an omitted dividend.
FREQUENCIES = {str(count): float(count) for count in (0, 1, 2, 4, 12)}
FREQUENCIES |= {"once": ONCE, "unknown": np.nan}


def read(chunk: Chunk) -> None:
    if "close" in chunk:
        _closes(chunk)
    if any(role in chunk for role in PAYMENTS):
        read_payments(chunk)


def _closes(chunk: Chunk) -> None:
    reading, rank = chunk.reading, chunk.reading.layout.rank
    factor = chunk.numbers("factor")
    if "divisor" in chunk:
        factor = 1 / np.where((divisor := chunk.numbers("divisor")) > 1e-15, divisor, np.nan)
    if rank == canonical.UNKNOWN_PRICES:
        reading.note(
            "it does not show whether its closes are adjusted, so they are used only on days "
            "that have no other. If they are as quoted, give it `layout: plain-spot`"
        )
    elif rank == canonical.YAHOO:
        factor[:] = 1.0 if "split" in chunk else np.nan
        if "adj_close" not in chunk:
            rank = canonical.YAHOO_ADJUSTED
            reading.note(
                "it has no Adj Close, so yfinance has probably lowered its closes by all later "
                "dividends, and they then do not go with listed strikes. Download it again with "
                "auto_adjust=False and actions=True"
            )
        elif "split" not in chunk:
            rank = canonical.YAHOO_UNSPLIT
            reading.note(
                "it has no Stock Splits, so its closes and dividends stay divided by any later "
                "split. If the stock has split since, download it again with actions=True"
            )
    # Returns below -1 are the vendors' codes for none.
    returns = chunk.numbers("return", optional=True)
    rows = chunk.rows(
        CLOSES,
        close=chunk.closes("close"),
        factor=np.where((factor > 1e-15) & (factor < 1e15), factor, np.nan),
        total_return=np.where(returns >= -1, returns, np.nan),
        rank=rank,
        firm=unnamed_firms(chunk),
        # A bar from after the close must not replace it, so it conflicts with it.
        time=np.where((times := chunk.times()) <= CLOSING_HOUR, times, 0),
    )
    if rank >= canonical.ACTIONS and _are_bars(chunk):
        reading.note("if its closes are those of its dates after all, give it `layout: plain-spot`")
        chunk.mark(rows, np.ones(len(rows), bool), "a week's or a month's bar, dated by its start")
    _add_wanted(chunk, CLOSES, rows)
    if "dividend_yield" in chunk:
        yields = chunk.scaled("dividend_yield")
        rows = chunk.rows(canonical.YIELDS, dividend_yield=yields).compress(~np.isnan(yields))
        _add_wanted(chunk, canonical.YIELDS, rows)


def _are_bars(chunk: Chunk) -> bool:
    """Whether bars all start on a Monday, or on the first of a month. The last may be today's."""
    dates = np.unique(chunk.quote_dates).astype("datetime64[D]")
    dates = dates[:-1] if len(dates) > 3 else dates
    starts = np.is_busday(dates, "Mon").all() or (dates == dates.astype("datetime64[M]")).all()
    return len(dates) > 2 and bool(starts) and "open" in map(key, chunk.reading.map.names)


def _ratio(text: str) -> str:
    """A split written as 3:2 or 3-for-2, as a number."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)[ -]?(?::|/|for)[ -]?([1-9]\d*)", text.lower())
    return f"{float(found[1]) / int(found[2]):.15e}" if found else text


def read_payments(chunk: Chunk) -> None:
    """A row of a table of payments is one event. Beside a close there may be none, or several."""
    stated = chunk.dates("ex_date")
    ex_dates = np.where(np.isnan(stated), chunk.quote_dates, stated)
    declared = chunk.dates("declared")
    # IvyDB's own files write an unknown date as 1 January 1900.
    known = np.fmin(np.where(declared > 0, declared, np.nan), ex_dates)
    shared = {"date": ex_dates, "known": known, "rank": chunk.reading.layout.rank}
    shared["firm"] = unnamed_firms(chunk)
    shared["serial"] = np.nan_to_num(chunk.numbers("serial"), posinf=0)

    def add(paid: Mask, **values: Any) -> None:
        _add_wanted(chunk, DIVIDENDS, chunk.rows(DIVIDENDS, **shared, **values).compress(paid))

    kind = chunk.coded("kind", KINDS)
    if chunk.matches("split", r".*\d[ -]?(:|/|for).*").any():
        chunk.columns["split"] = chunk.columns["split"].rewritten(_ratio)
    # CRSP gives each event's growth in shares, and beside it the day's whole factor.
    factor = 1 + chunk.numbers("growth") if "growth" in chunk else chunk.numbers("split")
    factor = np.where(factor > 0, factor, np.nan)
    splits = (kind == SPLIT) | (np.isnan(kind) & ~np.isnan(factor) & (factor != 1))
    add(splits, kind=SPLIT, factor=factor, reason=_reasons(chunk, np.zeros(len(chunk)), kind))
    if "amount" not in chunk:
        for role, own in (("regular_sum", REGULAR), ("special_sum", SPECIAL)):
            add((amount := chunk.numbers(role)) > 0, kind=own, amount=amount)
        if (chunk.numbers("regular_sum") > 0).any():
            chunk.reading.note(
                "it has no DisType or the like, so an extra dividend may pass for a regular one"
            )
        return
    divisor = stated_divisor(name := chunk.name("amount"))
    if divisor and "cents" not in name.lower():
        raise chunk.reading.fail("gives its dividends in percent, where amounts are needed")
    amount = chunk.numbers("amount") / (divisor or 1)
    per_year = chunk.coded("frequency", FREQUENCIES)
    if "growth" in chunk:
        # What has both a value and a factor of its own is a spin-off or a right.
        kind = np.where(np.isnan(kind) & splits & (amount > 0), OTHER, kind)
    cash = _cash_kinds(chunk, kind, amount, per_year)
    omitted = (cash == REGULAR) & ((per_year == 0) | (amount == 0))
    # Beside a close, or a split, an amount of zero only fills the cell.
    event = (chunk.reading.layout.kind == "payments") & ~splits
    paid = (kind != SPLIT) & ((amount > 0) | event | (kind == OTHER))
    amount = np.where(omitted, 0.0, amount)
    reasons = _reasons(chunk, np.where(omitted, np.nan, amount), cash)
    per_year = np.where(per_year == ONCE, np.nan, per_year)
    add(paid, kind=cash, amount=amount, per_year=per_year, reason=reasons)


def _cash_kinds(chunk: Chunk, kind: Array, amount: Array, per_year: Array) -> Array:
    """A dividend is special if any column says so."""
    special = (per_year == ONCE) | (chunk.words("ordinary", usual.FLAGS, "Y or N") == 0)
    special |= chunk.words("extra", usual.FLAGS, "Y or N") == 1
    special |= np.isclose(amount, chunk.numbers("special_sum")) & (
        ~np.isclose(amount, chunk.numbers("regular_sum"))
    )
    if (amount > 0).any() and not {"kind", "frequency", "extra"} & chunk.columns.keys():
        chunk.reading.note(
            "it gives no dividend's type, so any that is not marked as special is taken as regular"
        )
    kind = np.where(np.isnan(kind), REGULAR, kind)
    kind = np.where((kind == REGULAR) & special, SPECIAL, kind)
    return np.where(chunk.coded("payment", {"cash": 1.0, "other": 0.0}) == 0, OTHER, kind)


def _reasons(chunk: Chunk, amount: Array, kind: Array) -> Array:
    """Why each payment is not used, as the ledger numbers it. An omitted one has no `amount`."""
    cancelled = chunk.words("cancelled", usual.FLAGS, "0 or 1") == 1
    cancelled |= chunk.matches("status", "(cancel|void|rescind|withdraw).*")
    texts, codes = chunk.texts("currency")
    known = ("", "USD", *chunk.reading.job.settings.cds_currencies)
    foreign = np.array([term(text, known) not in known for text in texts])[codes]
    faults = {
        "the vendor's projection, which has no date of issue": kind == PROJECTED,
        "neither a cash dividend nor a split": kind == OTHER,
        "cancelled": cancelled & ~np.isnan(amount),
        "not in dollars": foreign & (amount > 0),
    }
    return np.select(list(faults.values()), list(map(chunk.reading.job.ledger.code, faults)), 0)


def _add_wanted(chunk: Chunk, table: RowKind, rows: Rows) -> None:
    chunk.add(table, chunk.reading.job.collector.select(table, chunk.reading.number, rows))
