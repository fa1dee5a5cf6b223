"""A column, a title or a file's name that changes what a row means, whatever it is called."""

import numpy as np
import pytest
import yaml

DAY = ("XYZ", "2024-03-14")
CURVE = {12: 110, 36: 130, 60: 150}
CHAIN = "date,ticker,expiry,strike,type,bid,ask"
CALL = "2024-03-14,XYZ,2024-06-21,{},call,3.4,3.5"
# One dividend of 25 cents falls within the option's 99 days.
YIELD = -np.log(1 - 0.25 / 50) * 365 / 99


@pytest.fixture
def xyz(folder):
    folder.write("r.csv", "date,days,rate\n2024-03-14,30,0.05")
    return folder.write("o.csv", f"{CHAIN},underlying_price\n{CALL.format(50)},50")


def cds(columns, cells, other=""):
    rows = [f"2024-03-14,XYZ,{months}M,{cells.format(bp=bp)}" for months, bp in CURVE.items()]
    return "\n".join([f"date,ticker,tenor,{columns}", *rows, other])


@pytest.mark.parametrize(
    ("name", "own", "other", "code"),
    [
        ("Debt Type", "Senior", "Subordinated", "SUBLT2"),
        ("Rank", "Sr Unsec", "Sub", "SUBLT2"),
        ("Crncy", "USD", "EUR", "EUR"),
        ("Denomination", "USD", "JPY", "JPY"),
        ("Terms", "No Restructuring 2014", "Modified Restructuring 2014", None),
    ],
)
def test_another_contracts_tenor_does_not_join_the_curve(folder, name, own, other, code):
    stray = f"2024-03-14,XYZ,7Y,900,{other}"
    assert folder.write("c.csv", cds(f"spread_bp,{name}", "{bp}," + own, stray)).curves() == {
        DAY: CURVE
    }
    (reason,) = folder.dropped("cds")
    assert reason.startswith(f"{code} is not among" if code else "another curve")


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("a.csv", "Seniority: Subordinated\n"),
        ("a.csv", "Currency,EUR\n"),
        ("xyz_subordinated.csv", ""),
    ],
)
def test_terms_in_a_title_or_a_name_hold_for_every_row(folder, name, title):
    folder.write(name, f"{title}Date,Ticker,1Y,3Y,5Y,7Y\n2024-03-14,XYZ,210,230,250,270")
    assert folder.write("b.csv", cds("spread_bp", "{bp}")).curves() == {DAY: CURVE}


def test_tiers_above_tables_are_no_tickers(folder):
    header = "Date,Ticker,1Y,3Y,5Y,1Y,3Y,5Y\n2024-03-14,XYZ,210,230,250,110,130,150"
    assert folder.write("c.csv", f",,Subordinated,,,Senior,,\n{header}").curves() == {DAY: CURVE}
    for titles in (",,Bid,,,Ask,,", ",,Close,,,Open,,"):
        assert (
            "2 different columns named 1Y" in folder.write("c.csv", f"{titles}\n{header}").error()
        )


@pytest.mark.parametrize(
    "table",
    [
        "CDS spreads in percent\nDate,Ticker,CDS 5Y\n2024-03-14,XYZ,0.15",
        "CDS spreads (basis points)\nDate,Ticker,CDS 5Y\n2024-03-14,XYZ,15",
        "date,ticker,tenor,spread,measure\n2024-03-14,XYZ,5Y,0.15,percent",
    ],
)
def test_a_unit_that_stands_apart_from_the_spreads(folder, table):
    assert folder.write("c.csv", table).curves() == {DAY: {60: 15}}


def test_points_upfront_are_not_taken_for_spreads(folder):
    folder.write("c.csv", "date,ticker,tenor,spread,quoted as\n2024-03-14,XYZ,5Y,45,Upfront")
    assert "'Upfront' is not a unit of spreads" in folder.error()


@pytest.mark.parametrize(("extra", "cell"), [("", ""), (",spread", ",40"), (",spread", ",1100")])
def test_a_cds_with_a_bid_and_an_ask(folder, extra, cell):
    folder.write("cds.csv", f"date,ticker,tenor,bid,ask{extra}\n2024-03-14,XYZ,5Y,1080,1120{cell}")
    assert folder.curves() == {DAY: {60: 1100}}


@pytest.mark.parametrize(
    "table",
    [
        "date,ticker,close,Ccy\n2024-03-14,XYZ,45.9,EUR",
        "datadate,tic,curcdd,prccd\n2024-03-14,XYZ,CAD,54",
        "Security,XYZ US Equity\nCurrency,EUR\n\nDate,PX_LAST\n2024-03-14,45.9",
    ],
)
def test_a_close_in_another_currency(xyz, table):
    assert xyz.write("s.csv", table).day().spot == 50
    assert xyz.dropped("closes") == {"another currency is preferred": 1}
    assert xyz.day(cds_currencies=["EUR"]).spot == (45.9 if "EUR" in table else 50)


def test_a_folder_that_is_all_in_another_currency_is_read_with_a_note(folder):
    folder.write("o.csv", f"{CHAIN},currency\n{CALL.format(50)},EUR")
    day = folder.write("s.csv", "date,ticker,close,currency\n2024-03-14,XYZ,50,EUR").day()
    assert (day.spot, len(day.options)) == (50, 1)
    assert folder.noted("s.csv: it has rows in EUR")


def test_another_currencys_rates_do_not_fill_a_holiday(xyz):
    xyz.write("r.csv", "date,currency,days,rate\n2024-03-13,USD,30,0.05\n2024-03-14,EUR,30,0.03")
    assert xyz.day().rates.rates.tolist() == [0.05]


@pytest.mark.parametrize(
    ("listed", "rate"), [(["USD"], 0.05), (["USD", "EUR"], 0.05), (["EUR", "USD"], 0.03)]
)
def test_a_curve_of_rates_has_one_currency(xyz, listed, rate):
    xyz.write("r.csv", "date,currency,days,rate\n2024-03-14,USD,30,0.05\n2024-03-14,EUR,91,0.03")
    assert xyz.day(cds_currencies=listed).rates.rates.tolist() == [rate]


@pytest.mark.parametrize(
    ("name", "usual", "other"),
    [
        ("Payout Type", "Regular", "Special"),
        ("special", "False", "True"),
        ("Status", "Paid", "Cancelled"),
        ("Paid in", "USD", "CAD"),
    ],
)
def test_a_dividend_that_does_not_repeat(xyz, name, usual, other):
    rows = [f"XYZ,{date},0.25,{usual}" for date in ("2023-11-09", "2024-02-08")]
    xyz.write(
        "d.csv", "\n".join([f"ticker,ex_date,amount,{name}", *rows, f"XYZ,2024-02-08,3,{other}"])
    )
    assert xyz.day().dividends.rates[0] == pytest.approx(YIELD)


@pytest.mark.parametrize(
    ("name", "standard", "other"),
    [("nonStandard", "False", "True"), ("Lot Size", "100", "150"), ("ss_flag", "0", "1")],
)
def test_an_adjusted_contract(folder, name, standard, other):
    rows = f"{CALL.format(50)},{standard}\n{CALL.format(47)},{other}"
    assert folder.write("o.csv", f"{CHAIN},{name}\n{rows}").day().options.strike.tolist() == [50]


def test_the_style_and_the_time_of_settlement(folder):
    folder.write("o.csv", f"{CHAIN},exercise_type,am_settlement\n{CALL.format(50)},European,1")
    assert folder.quotes("american") == [(*DAY, 98, 50, "C", False)]


def test_the_printed_map_keeps_them(folder):
    stray = "2024-03-14,XYZ,7Y,900,Sub"
    folder.write("c.csv", "In basis points\n" + cds("spread,Rank", "{bp},Senior", stray))
    settings = yaml.safe_load(folder.check().maps)["ingest"]
    assert {"tier", "unit"} < settings["files"]["c.csv"]["roles"].keys()
    assert folder.curves(**settings) == {DAY: CURVE}


@pytest.mark.parametrize(
    ("name", "earlier", "later"),
    [
        ("date,time", "2024-03-14,09:00", "2024-03-14,16:00"),
        ("date,snapshot_time", "2024-03-14,11:00 AM", "2024-03-14,4:00 PM"),
        ("date", "45365.4", "45365.66"),
        ("date", "2024-03-14T15:00:00Z", "2024-03-14T19:59:00Z"),
    ],
)
def test_the_last_snapshot_of_spreads_and_closes(folder, name, earlier, later):
    folder.write(
        "c.csv", f"{name},ticker,tenor,spread_bp\n{later},XYZ,5Y,150\n{earlier},XYZ,5Y,155"
    )
    folder.write("s.csv", f"{name},ticker,close\n{later},XYZ,50\n{earlier},XYZ,49")
    assert (folder.curves(), folder.day().spot) == ({DAY: {60: 150}}, 50)


@pytest.mark.parametrize(
    ("names", "cells", "days", "strike"),
    [
        ("Period (months),strike", "3,55", 91, 55),
        ("Period (years),strike", "2,55", 730, 55),
        ("tenor,strike", "6M,55", 182, 55),
        ("days,Strike (%)", "30,110", 30, 55),
        ("days,strike", "30,110%", 30, 55),
    ],
)
def test_the_units_of_a_surface(folder, names, cells, days, strike):
    folder.write("v.csv", f"date,ticker,{names},type,iv,spot\n2024-03-14,XYZ,{cells},C,0.3,50")
    assert folder.quotes("implied_vol") == [(*DAY, days, strike, "C", 0.3)]


@pytest.mark.parametrize(("name", "field"), [("volatility", "implied_vol"), ("close", "price")])
def test_what_is_the_stocks_on_each_of_several_days(folder, name, field):
    values = {"volatility": (0.22, 0.23), "close": (50, 51)}[name]
    rows = [
        f"2024-03-1{day},XYZ,2024-06-21,{strike},call,{bid},{bid + 20},{value}"
        for day, value in enumerate(values, 3)
        for strike, bid in ((40, 10), (45, 6), (50, 3), (55, 1))
    ]
    quotes = folder.write("o.csv", "\n".join([f"{CHAIN},{name}", *rows])).quotes(field)
    assert [quote[-1] for quote in quotes] == [None] * 8


def test_prices_for_a_whole_contract_set_the_day_aside(xyz):
    rows = [
        f"2024-03-14,XYZ,2024-06-21,{k},call,{bid},{bid + 5},50" for k, bid in ((45, 650), (70, 5))
    ]
    xyz.write("o.csv", "\n".join([f"{CHAIN},underlying_price", *rows]))
    assert "prices out of scale with the close (2)" in xyz.day().option_problem


def test_thinkorswims_sections_give_each_contracts_size(folder):
    def section(size, strike):
        return f"20 SEP 24 (190) {size}\nBID,ASK,Exp,Strike,BID,ASK\n2,3,20 SEP 24,{strike},4,5\n"

    sections = section("100 (Weeklys)", 50) + section("25/100 (US$ 12.50)", 60) + section("10", 70)
    folder.write("t.csv", f"Stock quote and option quote for XYZ on 3/14/24 16:30:00\n\n{sections}")
    parts = [
        {"type": {"value": side}, "bid": at, "ask": at + 1}
        for side, at in (("call", 1), ("put", 5))
    ]
    roles = {"expiry": "Exp", "strike": "Strike"}
    day = folder.day(files={"t.csv": {"parts": parts, "roles": roles}})
    assert (day.options.strike.tolist(), day.rows_dropped) == ([50, 50], 4)


@pytest.mark.parametrize(
    ("file", "title", "name", "cell"),
    [
        ("c.csv", "CDS spreads (bps) and recovery rates (%)\n", "x", ""),
        ("c.csv", "Recovery (%): 40\n", "x", ""),
        ("non-subordinated.csv", "", "x", ""),
        ("c.csv", "", "ShortName", "BP"),
        ("c.csv", "", "Equity", "NOK"),
        ("c.csv", "", "recovery unit", "decimal"),
        ("c.csv", "", "primarypricetype", "Upfront"),
        ("c.csv", "", "ref obligation rank", "Senior Secured"),
        ("c.csv", "", "Reporting currency", "EUR"),
        ("c.csv", "", "Currency", "United States Dollar"),
    ],
)
def test_words_that_are_about_something_else_change_nothing(folder, file, title, name, cell):
    folder.write(file, f"{title}Date,Ticker,1Y,3Y,5Y,{name}\n2024-03-14,XYZ,110,130,150,{cell}")
    assert folder.curves() == {DAY: CURVE}


def test_a_word_in_a_title_does_not_make_rates_of_spreads(folder):
    folder.write("c.csv", "Treasury department\nDate,1Y,3Y,5Y\n2024-03-14,110,130,150")
    assert folder.curves(files={"c.csv": {"ticker": "XYZ"}}) == {DAY: CURVE}


def test_a_columns_own_unit_beats_a_titles(folder):
    folder.write("c.csv", "Spreads in percent\n" + cds("spread_bp", "{bp}"))
    assert folder.curves() == {DAY: CURVE}


def test_bids_and_asks_by_tenor_need_not_be_cds(folder):
    folder.write("bonds.csv", "date,ticker,term,bid,ask\n2024-03-14,XYZ,5Y,98.5,99")
    assert "does not say of what" in folder.error()


def test_one_tenor_quoted_again_leaves_the_others(folder):
    later = "2024-03-14,XYZ,60M,155,16:00"
    folder.write("c.csv", cds("spread_bp,time", "{bp},09:00", later))
    assert folder.curves() == {DAY: CURVE | {60: 155}}


def test_a_bar_after_hours_is_not_the_close(folder):
    folder.write("o.csv", f"{CHAIN}\n{CALL.format(50)}")
    folder.write("XYZ.csv", "Datetime,Open,Close\n2024-03-14 15:59,50,50\n2024-03-14 19:59,47,47")
    assert folder.day().option_problem == "the day has conflicting closes"


@pytest.mark.parametrize(
    ("stamp", "date"), [("T00:15:00Z", "01-14"), ("T01:00:00Z", "01-15"), ("T04:00:00Z", "01-15")]
)
def test_the_date_of_a_time_in_utc(folder, stamp, date):
    folder.write("c.csv", f"date,ticker,tenor,spread_bp\n2025-01-15{stamp},XYZ,5Y,150")
    assert str(folder.day().date) == f"2025-{date}"


def test_last_trades_from_before_a_crash_cost_no_quote(folder):
    rows = "".join(f"2024-03-14,XYZ,2024-06-21,{k},call,0.5,0.6,20,3.5\n" for k in (3, 4))
    assert len(folder.write("o.csv", f"{CHAIN},price,underlying_price\n{rows}").day().options) == 2
