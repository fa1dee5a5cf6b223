"""One market in every layout and container gives bit-identical days."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from jtdvol.data import store
from jtdvol.data.synthetic import layouts

DATES = pd.to_datetime(["2005-11-22", "2005-11-23", "2005-11-25", "2005-11-28"])
SECID = 105175


def market(ticker="GM"):
    random = np.random.default_rng(7)

    def grid(**levels):
        index = pd.MultiIndex.from_product([DATES, *levels.values()], names=["date", *levels])
        return index.to_frame(index=False).assign(ticker=ticker)

    expiries = pd.to_datetime(["2005-12-16", "2006-06-16"])
    options = grid(expiry=expiries, strike=[20.0, 22.5, 25.0], type=["call", "put"])
    intrinsic = (23 - options.strike) * np.where(options.type == "call", 1, -1)
    bid = intrinsic.clip(lower=0) + random.uniform(0.2, 0.5, len(options))
    options = options.assign(
        implied_vol=random.uniform(0.3, 0.9, len(options)).round(6),
        bid=bid.round(2),
        ask=(bid + 0.1).round(2),
        volume=random.integers(0, 3000, len(options)),
        open_interest=random.integers(0, 90000, len(options)),
        exercise="american",
    )
    options.loc[::7, "implied_vol"] = np.nan
    cds = grid(tenor=["6M", "1Y", "5Y", "10Y"])
    cds = cds.assign(spread_bp=random.uniform(300, 1400, len(cds)).round(2), recovery=0.4)
    spot = grid().assign(
        close=random.uniform(22, 24, 4).round(2),
        dividend_yield=random.uniform(0.07, 0.09, 4).round(6),
    )
    rates = grid(days=[7, 91, 730]).drop(columns="ticker")
    rates["rate"] = random.uniform(0.03, 0.05, len(rates)).round(6)
    return {"options": options, "cds": cds, "spot": spot}, rates


TABLES, RATES = market()
OPTIONS, CDS, SPOT = TABLES.values()
OPPRCD = pd.DataFrame(
    {
        "secid": float(SECID),
        "date": OPTIONS.date,
        "exdate": OPTIONS.expiry + pd.Timedelta(days=1),
        "cp_flag": OPTIONS.type.str[0].str.upper(),
        "strike_price": OPTIONS.strike * 1000,
        "best_bid": OPTIONS.bid,
        "best_offer": OPTIONS.ask,
        "volume": OPTIONS.volume,
        "open_interest": OPTIONS.open_interest,
        "impl_volatility": OPTIONS.implied_vol,
        "ss_flag": "0",
    }
)


def plain(folder, *without):
    tables = {name: t for name, t in (TABLES | {"rates": RATES}).items() if name not in without}
    layouts.write_plain(tables, folder.raw)
    return folder


def vendor(folder):
    layouts.write_vendor(TABLES, folder.raw / "GM")
    layouts.write_vendor_rates(RATES, folder.raw)


def parquet(folder):
    for name, table in (TABLES | {"rates": RATES}).items():
        table.sample(frac=1, random_state=1).to_parquet(folder.path(f"{name}.parquet"))


def workbook(folder):
    with pd.ExcelWriter(folder.path("all.xlsx")) as book:
        pd.DataFrame({"About": ["Made for a test"]}).to_excel(book, sheet_name="Notes")
        for name, table in (TABLES | {"rates": RATES}).items():
            table.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)


def european_text(folder):
    for name, table in (TABLES | {"rates": RATES}).items():
        table.rename(columns=str.upper).to_csv(
            folder.path(name), sep=";", decimal=",", date_format="%d.%m.%Y", encoding="utf-16"
        )


def nested_archives(folder):
    with zipfile.ZipFile(folder.path("a b/x.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("d/o.gz", gzip.compress(OPTIONS.to_csv(sep="\t").encode()))
        archive.writestr("c", CDS.to_parquet())
        archive.writestr("__MACOSX/._c", b"\0\5\26\7")
    plain(folder, "options", "cds")


def overlapping_files(folder):
    plain(folder, "options")
    OPTIONS[:30].to_csv(folder.path("z.csv"))
    OPPRCD[20:].to_csv(folder.path("a.csv"))


def sql_parquet_in_float32(folder):
    narrow = dict.fromkeys(["best_bid", "best_offer", "impl_volatility"], "float32")
    OPPRCD.astype(narrow).to_parquet(plain(folder, "options").path("q.parquet"))


def stata(folder):
    dates = {"date": "td", "exdate": "td"}
    OPPRCD.to_stata(plain(folder, "options").path("q.dta"), convert_dates=dates, write_index=False)


def excel_labels(folder):
    labels = {
        "secid": "Security ID",
        "date": "The Date of this Price",
        "exdate": "Expiration Date of the Option",
        "cp_flag": "C=Call, P=Put",
        "strike_price": "Strike Price of the Option Times 1000",
        "best_bid": "Highest Closing Bid Across All Exchanges",
        "best_offer": "Lowest  Closing Ask Across All Exchanges",
        "impl_volatility": "Implied Volatility of the Option",
    }
    OPPRCD.rename(columns=labels).to_excel(plain(folder, "options").path("q.xlsx"), index=False)


def native(folder):
    for date in DATES:
        day = f"{date:%Y%m%d}"
        rows = {
            "OPPRC": [
                [
                    *(SECID, day, "GM.XX", 0, int(o.strike_price), f"{o.exdate:%Y%m%d}", o.cp_flag),
                    *(o.best_bid, o.best_offer, day, o.volume, o.open_interest, 0),
                    *(np.nan_to_num(o.impl_volatility, nan=-99.99), 0.5, 0.1, 2, -3, 20050103, 1),
                ]
                for o in OPPRCD[OPPRCD.date == date].itertuples()
            ],
            "SECPR": [
                [SECID, day, 21, 25, -close, 1000, 0.01, 1, 22, 565000, 1.5]
                for close in SPOT.close[SPOT.date == date]
            ],
            "ZEROC": [
                [day, r.days, f"{100 * r.rate:.4f}"] for r in RATES[RATES.date == date].itertuples()
            ],
            "OPVOL": [[SECID, day, "C", 10, 20]],
        }
        with zipfile.ZipFile(folder.path(f"IVYDB.{day}D.zip"), "w") as archive:
            for name, lines in rows.items():
                text = "".join("\t".join(map(str, line)) + "\r\n" for line in lines)
                archive.writestr(f"IVY{name}.{day}D.txt", text)
    layouts.write_vendor(TABLES, folder.raw)
    for name in ("opprcd.csv.gz", "secprd.csv", "secnmd.csv"):
        folder.path(name).unlink()


def markit_wide(folder):
    wide = CDS.pivot(index="date", columns="tenor", values="spread_bp")
    wide = wide.map(lambda bp: f"{bp / 100:.4f}%").rename(columns=lambda t: f"Spread{t.lower()}")
    wide = wide.assign(Ticker="GM", Tier="SNRFOR", Ccy="USD", DocClause="MR", Recovery="40%")
    plain(folder, "cds").write("m.csv", "Composites\n\n" + wide.to_csv(date_format="%d-%b-%y"))


def markit_long(folder):
    long = CDS.assign(parspread=CDS.spread_bp / 1e4, cdsrealrecovery=0.4, cdsassumedrecovery=0.3)
    long.drop(columns=["spread_bp", "recovery"]).to_csv(plain(folder, "cds").path("m.csv"))


def bloomberg_frame():
    """Everything but the rates, as pdblp's long frame."""
    side = OPTIONS.type.str[0].str.upper() + OPTIONS.strike.map("{:g}".format)
    option = "GM US " + OPTIONS.expiry.dt.strftime("%m/%d/%y ") + side + " Equity"
    contract = "GM CDS USD SR " + CDS.tenor + " D14 Corp"
    fields = [
        (OPTIONS, option, "IVOL_MID", 100 * OPTIONS.implied_vol),
        (OPTIONS, option, "PX_BID", OPTIONS.bid),
        (OPTIONS, option, "PX_ASK", OPTIONS.ask),
        (OPTIONS, option, "PX_VOLUME", OPTIONS.volume),
        (OPTIONS, option, "OPEN_INT", OPTIONS.open_interest),
        (CDS, contract, "PX_LAST", CDS.spread_bp),
        (CDS, contract, "CDS_RECOVERY_RATE", CDS.recovery),
        (SPOT, "GM UN Equity", "PX_LAST", SPOT.close),
        (SPOT, "GM US Equity", "EQY_DVD_YLD_12M", 100 * SPOT.dividend_yield),
    ]
    return pd.concat(
        pd.DataFrame({"date": table.date, "ticker": name, "field": field, "value": values})
        for table, name, field, values in fields
    )


def pdblp_long(folder):
    bloomberg_frame().to_csv(plain(folder, *TABLES).path("b.csv"))


def _wide():
    return bloomberg_frame().pivot(index="date", columns=["ticker", "field"], values="value")


def pdblp_wide(folder):
    _wide().to_csv(plain(folder, *TABLES).path("b.csv"))


def pdblp_workbook(folder):
    _wide().to_excel(plain(folder, *TABLES).path("b.xlsx"))


def xbbg_parquet(folder):
    frame = _wide().rename_axis(index=None, columns=[None, None])
    frame.to_parquet(plain(folder, *TABLES).path("b.parquet"))


def bloomberg_tidy(folder):
    tidy = bloomberg_frame().pivot(index=["ticker", "date"], columns="field", values="value")
    tidy.to_csv(plain(folder, *TABLES).path("b.csv"))


@pytest.mark.parametrize(
    "write",
    [
        *(vendor, parquet, workbook, european_text, nested_archives, overlapping_files),
        *(sql_parquet_in_float32, stata, excel_labels, native, markit_wide, markit_long),
        *(pdblp_long, pdblp_wide, pdblp_workbook, xbbg_parquet, bloomberg_tidy),
    ],
)
def test_every_layout_gives_the_same_days(write, new_folder):
    expected, other = plain(new_folder()), new_folder()
    write(other)
    assert other.bits(shards=3) == expected.bits()
    np.testing.assert_array_equal(*(store.load_returns(f.out, "GM")[1] for f in (other, expected)))


def test_the_plain_layout_gives_back_what_was_written(folder):
    days = plain(folder).days()
    assert [day.date for day in days] == list(DATES.date)
    day, quotes = (
        days[0],
        OPTIONS[:12].sort_values(["expiry", "strike", "type"], ascending=[1, 1, 0]),
    )
    for name in ("strike", "implied_vol", "bid", "ask", "volume", "open_interest"):
        np.testing.assert_array_equal(getattr(day.options, name), quotes[name])
    np.testing.assert_array_equal(day.options.maturity, np.repeat([24, 206], 6) / 365)
    np.testing.assert_array_equal(day.options.call, quotes.type == "call")
    np.testing.assert_array_equal(day.cds.tenor_months, [6, 12, 60, 120])
    np.testing.assert_allclose(day.cds.spread, CDS.spread_bp[:4] / 1e4, rtol=1e-14)
    np.testing.assert_array_equal(day.rates.rates, RATES.rate[:3])
    assert (day.spot, day.dividends.rates[0]) == (SPOT.close[0], SPOT.dividend_yield[0])


@pytest.mark.parametrize("ticker", ["F", "N03"])
def test_any_ticker_needs_no_config(ticker, new_folder):
    tables, _ = market(ticker)
    first, second = new_folder(), new_folder()
    layouts.write_plain(tables, first.raw)
    layouts.write_vendor(tables, second.raw)
    assert first.bits() == second.bits()
    assert [entry["ticker"] for entry in second.audit.coverage] == [ticker]


def test_vendor_files_have_the_vendors_quirks(folder):
    vendor(folder)
    options = pd.read_csv(folder.path("GM/opprcd.csv.gz"))
    assert set(options.exdate) == {20051217, 20060617}
    assert (options.impl_volatility == -99.99).sum() == OPTIONS.implied_vol.isna().sum()
    assert "11/24/2005,#N/A N/A" in folder.path("GM/bloomberg_cds.csv").read_text("utf-8")
