"""Writing the synthetic market as files, in the plain layout or as the vendors deliver it.

The tables are those of the plain layout, for one ticker. Both forms give the same ticker-days.
"""

import gzip
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from jtdvol.data.readers.names import IDENTIFIERS, SECIDS
from jtdvol.io.files import atomic

MISSING = "#N/A N/A"
DESCRIPTIONS = {
    "PX_LAST": "Last Price",
    "CDS_RECOVERY_RATE": "Recovery Rate",
    "EQY_DVD_YLD_IND": "Dividend Indicated Yld - Gross",
}


def write_plain(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each table as `<name>.csv`."""
    for name, frame in tables.items():
        _write(folder / f"{name}.csv", _csv(frame))


def write_plain_rates(frame: pd.DataFrame, folder: Path) -> None:
    write_plain({"rates": frame}, folder)


def write_vendor(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write options and closes as WRDS does, and CDS and dividend yields as Bloomberg does."""
    options, cds, spot = tables["options"], tables["cds"], tables["spot"]
    ticker = str(pd.concat([frame.ticker.iloc[:1] for frame in (options, cds, spot)]).iloc[0])
    secid = {name: secid for secid, name in SECIDS.items()}.get(ticker)
    secid = secid or 10**8 + zlib.crc32(ticker.encode()) % 10**9
    _write(folder / "opprcd.csv.gz", gzip.compress(_csv(_opprcd(options, secid)), 1, mtime=0))
    _write(folder / "secprd.csv", _csv(_secprd(spot, secid)))
    names = pd.DataFrame({"secid": [secid], "effect_date": "02JAN1996", "ticker": ticker})
    _write(folder / "secnmd.csv", _csv(names.assign(issuer=f"SYNTHETIC {ticker}")))

    curves = {
        (_contract(ticker, tenor), field): quotes.set_index("date")[column]
        for tenor, quotes in cds.groupby("tenor", sort=False)
        for field, column in (("PX_LAST", "spread_bp"), ("CDS_RECOVERY_RATE", "recovery"))
    }
    _write(folder / "bloomberg_cds.csv", _history(pd.DataFrame(curves)))
    if "dividends" in tables:
        _write(folder / "distrd.csv", _csv(_distrd(tables["dividends"], secid)))
        return
    yields = (100 * spot.set_index("date").dividend_yield).round(10)
    sheet = pd.DataFrame({(f"{ticker} US Equity", "EQY_DVD_YLD_IND"): yields})
    _write(folder / "bloomberg_dividend_yield.csv", _history(sheet))


def write_vendor_rates(frame: pd.DataFrame, folder: Path) -> None:
    """Write OptionMetrics' zerocd, which is in percent."""
    rates = frame.assign(date=_compact(frame.date), rate=(100 * frame.rate).round(10))
    _write(folder / "zerocd.csv", _csv(rates[["date", "days", "rate"]]))


def _opprcd(options: pd.DataFrame, secid: int) -> pd.DataFrame:
    expiry = options.expiry.dt
    monthly = (
        (expiry.day_of_week == 4) & expiry.day.between(15, 21) & (options.expiry < "2015-02-01")
    )
    return pd.DataFrame(
        {
            "secid": secid,
            "date": _compact(options.date),
            "exdate": _compact(options.expiry + pd.to_timedelta(monthly.astype(int), unit="D")),
            "cp_flag": np.where(options.type == "call", "C", "P"),
            "strike_price": (1000 * options.strike).round().astype(np.int64),
            "best_bid": options.bid,
            "best_offer": options.ask,
            "volume": options.volume,
            "open_interest": options.open_interest,
            "impl_volatility": options.implied_vol.fillna(-99.99),
            "cfadj": 1,
            "am_settlement": 0,
            "ss_flag": 0,
            "exercise_style": np.where(options.exercise == "american", "A", "E"),
        }
    )


def _secprd(spot: pd.DataFrame, secid: int) -> pd.DataFrame:
    # Now and then a close is a midpoint, which the vendor marks by its sign.
    sign = np.where(spot.date.dt.day_of_year % 97 == 0, -1, 1)
    return pd.DataFrame(
        {
            "secid": secid,
            "date": spot.date.dt.strftime("%d%b%Y").str.upper(),
            "close": sign * spot.close,
            "return": spot.close.pct_change().round(6),
            "cfadj": 1,
        }
    )


def _distrd(dividends: pd.DataFrame, secid: int) -> pd.DataFrame:
    """Regular quarterly dividends, each declared a month ahead."""
    return pd.DataFrame(
        {
            "secid": secid,
            "record_date": _compact(dividends.ex_date + pd.Timedelta(days=2)),
            "ex_date": _compact(dividends.ex_date),
            "amount": dividends.amount,
            "declare_date": _compact(dividends.ex_date - pd.Timedelta(days=28)),
            "distr_type": 1,
            "frequency": 3,
            "cancel_flag": 0,
        }
    )


def _contract(ticker: str, tenor: str) -> str:
    stem = {name: stem for stem, name in IDENTIFIERS.items()}.get(ticker)
    return (
        f"{stem}1U5 Curncy" if stem and tenor == "5Y" else f"{ticker} CDS USD SR {tenor} D14 Corp"
    )


def _history(values: pd.DataFrame) -> bytes:
    """A BDH worksheet saved as CSV, with a row for every weekday. Columns are (security, field)."""
    if values.empty:
        return b""
    days, width = pd.bdate_range(values.index.min(), values.index.max()), values.shape[1]
    header: Sequence[list[str]] = [
        ["Start Date", f"{days[0]:%m/%d/%Y}"],
        ["End Date", f"{days[-1]:%m/%d/%Y}"],
        [],
        ["", *(f"{name} " if field != "CDS_RECOVERY_RATE" else "" for name, field in values)],
        ["", *(DESCRIPTIONS[field] for _, field in values)],
        ["Dates", *(field for _, field in values)],
    ]
    lines = "".join(",".join(row + [""] * (width + 1 - len(row))) + "\r\n" for row in header)
    # A few early days cannot show which of two numbers is the month.
    form = "%m/%d/%Y" if (days.day > 12).any() else "%Y-%m-%d"
    body = values.reindex(days.union(values.index)).to_csv(
        header=False, na_rep=MISSING, date_format=form, lineterminator="\r\n"
    )
    return str(lines + body).encode("utf-8-sig")


def _compact(dates: pd.Series) -> pd.Series:
    return dates.dt.year * 10_000 + dates.dt.month * 100 + dates.dt.day


def _csv(frame: pd.DataFrame) -> bytes:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    dated = [f.with_type(pa.date32()) if pa.types.is_timestamp(f.type) else f for f in table.schema]
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    body = pa.BufferOutputStream()
    arrow_csv.write_csv(table.cast(pa.schema(dated)), body, options)
    return f"{','.join(frame.columns)}\n".encode() + bytes(body.getvalue())


def _write(path: Path, data: bytes) -> None:
    if data:
        with atomic(path) as scratch:
            scratch.write_bytes(data)
