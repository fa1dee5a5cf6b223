"""Whose quotes each row holds, and of which day."""

import re
import zlib
from functools import partial

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.collector import CODED, NO_TICKER
from jtdvol.data.canonical.rows import CLOSES, OPTIONS, PERMNO_BASE, RATES, Ints, RowKind
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, Column, is_missing
from jtdvol.data.cells.labels import key
from jtdvol.data.overrides import Unreadable
from jtdvol.data.readers import securities
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.map import extract
from jtdvol.data.readers.reading import ANY_DATE, Reading
from jtdvol.models.arrays import Mask

WORDING = {"ticker": "ticker", "date": "quote date", "expiry": "expiry"}
# A dividend is declared before its ex-date, and vendors project some years of them.
YEARS_AHEAD = {"date": 1, "ex_date": 10}
PAYMENTS = ("amount", "split", "growth", "regular_sum", "special_sum")


def check_guards(reading: Reading, columns: dict[int, Column], kept: Mask) -> None:
    """Refuse a constant that a column of the table contradicts."""
    for index, guard in reading.map.guards.items():
        column, wording = columns[index], WORDING[guard.role]
        cells = kept & ~column.missing & (column.map(key, object) != key(column.label))
        if (wrong := guard.broken(column, columns.get(guard.within), cells)).any():
            holds = guard.test == "same"
            cause = (
                f"is not {guard.expected}, but one {wording} would be given to every row. If this "
                f"column does not {'hold' if holds else 'bear on'} the {wording}, name it `unused`"
                + ". If it does, the line that follows gives it that role"
                * holds
            )
            fix = reading.naming(index, guard.role) if holds else {}
            reading.faults.append(column.refuse(wrong, cause, **fix))


def selected(chunk: Chunk, table: RowKind) -> Chunk:
    """The rows that belong to the study, with their tickers and dates. The others are counted."""
    reading, collector = chunk.reading, chunk.reading.job.collector

    def tickers(days: Ints) -> Ints:
        unknown = np.full(len(chunk), NO_TICKER)
        if table is RATES:
            return np.zeros_like(unknown)
        return reading.attempt(partial(_tickers, chunk, days, table), unknown)

    if "instrument" in chunk:
        named = chunk.columns["instrument"].map(securities.INSTRUMENT.fullmatch, np.bool_)
        reason = "the instrument is not named as CODE.TIER.CCY.CLAUSE.COUPON.YYYY-MM-DD"
        reading.job.ledger.skip(table.name, reason, reading.number, chunk.lines[~named])
        if not len(chunk := chunk.where(named)):
            return chunk
    try:
        days = quote_dates(chunk)
    except Unreadable:
        # Dates that cannot be read do not matter in the rows of names that were not selected.
        names = tickers(np.full(len(chunk), dates.NO_DATE))
        chunk = chunk.where(collector.chosen(table, reading.number, chunk.lines, names))
        if not len(chunk):
            return chunk
        days = reading.attempt(partial(quote_dates, chunk), np.full(len(chunk), ANY_DATE))
    names = tickers(days)
    # A close outside the period may stand beside a dividend or a split that counts.
    if reading.faults or (table is CLOSES and any(role in chunk for role in PAYMENTS)):
        keep = collector.chosen(table, reading.number, chunk.lines, names)
    else:
        keep = collector.wanted(table, reading.number, chunk.lines, names, days)
    chunk = chunk.where(keep)
    chunk.tickers, chunk.quote_dates = names[keep], days[keep]
    return chunk


def quote_dates(chunk: Chunk) -> Ints:
    """Each row's date, or its ex-date in a table of dividends. Raises if there is none."""
    role = "ex_date" if chunk.reading.layout.kind == "payments" else "date"
    if role not in chunk:
        raise chunk.reading.map.absent["date"]
    return chunk.reading.dates(chunk.place(role), chunk.columns[role], YEARS_AHEAD[role])


def read_names(chunk: Chunk) -> None:
    names = chunk.reading.job.names
    tickers = chunk.columns["ticker"].map(names.ticker, object)
    since = np.nan_to_num(chunk.dates("effect_date"), nan=dates.NO_DATE)
    for secid, date, ticker in zip(firms(chunk).tolist(), since.tolist(), tickers, strict=True):
        # The vendor writes ? and ZZZZ where a security has no ticker.
        if secid and ticker not in ("", "?", "ZZZZ"):
            names.learned.learn(secid, int(date), ticker, listed=True)


def firms(chunk: Chunk) -> Ints:
    """OptionMetrics' or CRSP's number for each row's stock. Zero marks a missing one."""
    role = "secid" if "secid" in chunk else "permno"
    values = np.nan_to_num(chunk.numbers(role), posinf=-1)
    most = PERMNO_BASE if role == "secid" else 10**6
    if (wrong := (values % 1 != 0) | (values < 0) | (values >= most)).any():
        raise chunk.columns[role].refuse(wrong, f"is not a {role}")
    return (values + (values > 0) * PERMNO_BASE * (role == "permno")).astype(np.int64)


def unnamed_firms(chunk: Chunk) -> Ints:
    """The vendor's number for each row's firm, or 0 where the config says whose the row is."""
    names = chunk.reading.job.names
    if "redcode" in chunk:
        reds, red = chunk.texts("redcode")
        # Six characters name the firm, and three more one of its bonds.
        known = [is_missing(code) or code.upper() in names.identifiers for code in reds]
        numbers = np.where(known, 0, [zlib.crc32(code[:6].upper().encode()) for code in reds])[red]
    else:
        numbers = np.where(np.isin(own := firms(chunk), list(names.stated)), 0, own)
    tickers, ticker = chunk.texts("ticker")
    return np.where(np.array([t.upper() in names.identifiers for t in tickers])[ticker], 0, numbers)


def _tickers(chunk: Chunk, days: Ints, table: RowKind) -> Ints:
    """Each row's ticker, as the collector numbers it."""
    job = chunk.reading.job
    codes: Ints = np.zeros(len(chunk), np.int64)
    texts = [""]
    if "ticker" in chunk:
        texts, codes = _ticker_cells(chunk, table), chunk.columns["ticker"].distinct[1]
    elif "contract" in chunk or "root" in chunk:
        texts, codes = _underlyings(chunk)
    elif "instrument" in chunk:
        texts, codes = _coded_firms(chunk)
    if table is OPTIONS and len(set(texts)) == 1:
        above = chunk.reading.titles(chunk.reading.map.header or 0)
        if firm := extract(vocabulary.FIRM_TITLE, above):
            job.names.firms[texts[0]] = firm.replace(";", ", ")
    if "redcode" in chunk:
        reds, red = chunk.columns["redcode"].distinct
        mapped = [job.names.identifiers.get(code.upper(), "") for code in reds]
        if "ticker" not in chunk:
            mapped = chunk.columns["redcode"].each(job.names.ticker)
        codes = np.where(np.array([bool(name) for name in mapped])[red], len(texts) + red, codes)
        texts = texts + mapped
    if "secid" in chunk or "permno" in chunk:
        codes, texts = job.names.resolve(firms(chunk), days, codes, texts)
    return np.array([job.collector.number(text) for text in texts])[codes]


def _coded_firms(chunk: Chunk) -> tuple[list[str], Ints]:
    """The firms of ICE's contracts. A code may be another firm's ticker, so it joins no stock."""
    names, (instruments, instrument) = chunk.reading.job.names, chunk.texts("instrument")
    issuers, issuer = chunk.texts("issuer")
    codes = [securities.instrument_term("code", text) + CODED for text in instruments]
    for contract, name in zip(instrument.tolist(), issuer.tolist(), strict=True):
        names.firms[codes[contract]] = issuers[name] or names.firms.get(codes[contract], "")
    return list(map(names.of_code, codes)), instrument


def _underlyings(chunk: Chunk) -> tuple[list[str], Ints]:
    """The stocks of the options' roots. A longer root, such as a weekly one, is of the same stock
    if it stands beside the same prices, or if it is the config's ticker with a W."""
    reading = chunk.reading
    symbols, symbol = chunk.texts("contract" if "contract" in chunk else "root")
    if "contract" in chunk:
        roots = [getattr(securities.contract(text), "name", "") for text in symbols]
    else:
        roots = [re.sub(r"(?<=[A-Z.])[1-9]$", "", text.upper()) for text in symbols]
    names, name = np.unique(roots, return_inverse=True)
    roots, codes, known = names.tolist(), name[symbol], reading.stocks_of_roots
    if ticker := reading.override.ticker:
        known[f"{ticker}W"] = ticker
    if "underlying_price" in chunk:
        texts, price = chunk.columns["underlying_price"].distinct
        for index, root in enumerate(roots):
            for stem in {root[:-1], root[:-2]} & set(roots) - {""}:
                own, others = (set(price[codes == i].tolist()) for i in (index, roots.index(stem)))
                if own <= others and not any(is_missing(texts[i]) for i in own):
                    known[root] = min(stem, known.get(root, stem))
    for root in sorted(known.keys() & roots):
        reading.note(f"the root {root} is taken as options on {known[root]}")
    return [reading.job.names.ticker(known.get(root, root)) for root in roots], codes


def _ticker_cells(chunk: Chunk, table: RowKind) -> list[str]:
    job, column = chunk.reading.job, chunk.columns["ticker"]
    derivative = {"options": securities.Option, "cds": securities.Cds}.get(table.name)
    chosen = job.collector.selection.tickers

    def ticker(text: str) -> str:
        try:
            return job.names.ticker(text, derivative)
        except BadCell:
            security = securities.parse(text, {})
            # A name that cannot be decoded is none of those that are written in ASCII.
            wanted = job.wants(security) if security else not all(map(str.isascii, chosen or ()))
            if chosen is None or wanted:
                raise
            return text.upper()

    return column.each(ticker)
