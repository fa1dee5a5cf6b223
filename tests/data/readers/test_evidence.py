"""What a file shows of itself counts before a name, a guess or a constant."""

import datetime as dt

import pytest

DAY = ("XYZ", "2024-03-14", 99)
KEYS = {"ticker": "XYZ", "date": "2024-03-14"}
QUOTES = [(45, "C", 6.5), (45, "P", 0.9), (50, "C", 3.4), (50, "P", 2.7), (55, "C", 1.5)]
CLOSE = 1710446400  # 16:00 in New York


def chain(folder, head, row, name="c.csv", title=""):
    """Five quotes. The row is a format of `k`, `side`, `bid`, `ask` and `symbol`."""
    rows = [
        row.format(k=k, side=s, bid=b, ask=b + 0.25, symbol=f"XYZ240621{s}{1000 * k:08}", n=n)
        for n, (k, s, b) in enumerate(QUOTES)
    ]
    return folder.write(name, title + "\n".join([head, *rows]))


def first(folder, *fields, **override):
    return folder.quotes(*fields, files={"*": override})[0]


@pytest.mark.parametrize("name", ["Price~", "Close", "Last"])
def test_a_price_that_no_option_could_have_is_the_stocks(folder, name):
    chain(folder, f"date,symbol,{name},Latest,Bid,Ask", "2024-03-14,{symbol},50,{bid},{bid},{ask}")
    assert first(folder, "price") == (*DAY, 45, "P", 0.9)
    assert folder.day().spot == 50


def test_a_price_that_is_the_same_at_every_strike_is_the_stocks(folder):
    chain(
        folder,
        "date,ticker,expiry,strike,type,iv,price",
        "2024-03-14,XYZ,2024-06-21,{k},{side},0.3,50",
    )
    assert (first(folder, "price")[-1], folder.day().spot) == (None, 50)


def test_a_put_cannot_cost_more_than_its_strike(folder):
    folder.write("c.csv", "date,symbol,iv,mid\n2024-03-14,XYZ240621P00045000,0.3,50")
    assert first(folder, "price")[-1] is None
    assert folder.noted("1 for a put above its strike")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("type,right,expiry,strike,ticker", "option,{side},2024-06-21,{k},XYZ"),
        ("side,symbol", "B,{symbol}"),
        ("expiration,expire date,type,strike,ticker", "monthly,2024-06-21,{side},{k},XYZ"),
    ],
)
def test_a_known_name_gives_way_if_its_cells_do_not_fit(folder, head, row):
    chain(folder, f"date,bid,ask,{head}", "2024-03-14,{bid},{ask}," + row)
    assert first(folder, "bid") == (*DAY, 45, "P", 0.9)


def test_the_times_of_the_last_trades_are_not_the_quote_date(folder):
    chain(folder, "symbol,bid,ask,trade_date", "{symbol},{bid},{ask},171{n}440000000")
    assert "no quote date" in folder.error()


@pytest.mark.parametrize("scale", ["", "000", "000000", "000000000", ".0"])
def test_counts_of_seconds_or_their_fractions_are_dates_in_new_york(folder, scale):
    # 22:00 in New York is the next day in Greenwich, and Yahoo's expiries are at its midnight.
    row = f"{CLOSE + 6 * 3600}{scale},XYZ,1718928000{scale}," + "{k},{side},{bid},{ask}"
    assert first(chain(folder, "timestamp,ticker,expiry,strike,type,bid,ask", row))[:3] == DAY


@pytest.mark.parametrize("symbol", ["XYZ_062124{side}{k}", ".XYZ240621{side}{k}"])
def test_brokers_symbols(folder, symbol):
    chain(folder, "date,symbol,bid,ask", "2024-03-14," + symbol + ",{bid},{ask}")
    assert first(folder) == (*DAY, 45, "P")


def test_another_column_shows_the_order_only_if_it_is_written_alike(folder):
    head, rest = "date,expiry,ticker,strike,type,price", ",XYZ,{k},{side},{bid}"
    assert first(chain(folder, head, "03/04/2024,06/21/2024" + rest))[1:3] == ("2024-03-04", 109)
    assert first(chain(folder, head, "03/04/2024,21/06/2024" + rest))[1:3] == ("2024-04-03", 79)
    assert "day first" in chain(folder, head, "03/04/2024,21.06.2024" + rest).error()


def test_a_time_without_a_date_is_counted(one_day):
    one_day.write("spot.csv", "date,ticker,close\n16:00,GM,26\n2005/11/08,GM,25.86")
    assert (one_day.day().spot, one_day.dropped("closes")) == (25.86, {"no date": 1})


@pytest.mark.parametrize(
    ("head", "times"),
    [
        ("date,time", ["2024-03-14,9:45 AM", "2024-03-14,4:00 PM"]),
        ("date,ms_of_day", ["2024-03-14,36000000", "2024-03-14,57600000"]),
        ("quote_datetime", ["2024-03-14 15:45:00", "2024-03-14 16:00:00"]),
        ("timestamp", [CLOSE - 60, CLOSE]),
        ("ts_recv,ts_event", [f"{CLOSE - 60},{CLOSE - 61}", f"{CLOSE},{CLOSE - 1}"]),
    ],
)
def test_the_last_snapshot_of_a_day_stands(folder, head, times):
    early, late = times
    rows = [f"{late},XYZ240621P00045000,0.9,1,50", f"{early},XYZ240621P00045000,1.4,1.5,48"]
    rows += [f"{early},XYZ240621P00040000,0.4,0.5,48"]
    folder.write("c.csv", "\n".join([f"{head},symbol,bid,ask,spot", *rows]))
    assert (folder.quotes("bid"), folder.day().spot) == ([(*DAY, 45, "P", 0.9)], 50)
    assert folder.dropped("options") == {"from an earlier snapshot of the day": 2}


def test_quotes_of_one_snapshot_may_each_have_their_own_time(folder):
    chain(folder, "datetime,symbol,bid,ask,spot", "2024-03-14 15:5{n},{symbol},{bid},{ask},50.0{n}")
    assert (len(folder.quotes()), folder.day().spot) == (5, 50.04)


@pytest.mark.parametrize(
    "title",
    [
        'XYZ Corp,Last: 50.00,Change: 0.3\n"Date: March 14 2024, 8:09 PM EDT",Bid: 49.99\n',
        "As of,14-Mar-2024\nUnderlying price:,50\n",
        "Spot: $50\nQuote date: 2024-03-14\n",
    ],
)
def test_titles_give_the_date_and_the_close(folder, title):
    day = chain(folder, "symbol,bid,ask,volume", "{symbol},{bid},{ask},1", title=title).day()
    assert (day.date, day.spot) == (dt.date(2024, 3, 14), 50)
    assert first(folder, date="2024-03-13")[1] == "2024-03-13"
    assert "but the config says 2024-02-14" in folder.error(files={"*": {"date": "2024-02-14"}})


@pytest.mark.parametrize(("title", "close"), [("Spot:;50,25", 50.25), ("Last: 3/14/2024", None)])
def test_a_price_in_a_title_is_taken_whole_or_not_at_all(folder, title, close):
    folder.write("c.csv", f"{title}\ndate;symbol;bid;ask\n2024-03-14;XYZ240621P00045000;0,9;1")
    assert folder.day().spot == close


def test_pages_saved_into_one_file_keep_their_own_titles(folder):
    page = 'XYZ Corp,Last: {0},Change: 0\n"Date: March {0}, 2024 at 4:19 PM EDT",Bid: 1,Ask: 2\n'
    page += "Calls,Bid,Ask,Strike,Puts,Bid,Ask\nXYZ240621C00015000,1,2,15,XYZ240621P00015000,1,2\n"
    days = folder.write("c.csv", page.format(14) + page.format(15)).days()
    assert [(day.date.day, day.spot) for day in days] == [(14, 14), (15, 15)]


def test_a_weekly_root_joins_its_stock_only_on_evidence(folder):
    rows = "date,symbol,price,spot\n2024-03-14,XYZ240621C00050000,3,50\n"
    rows += "2024-03-14,XYZW240628C00050000,3.1,{}"
    assert [day.ticker for day in folder.write("c.csv", rows.format(50)).days()] == ["XYZ"]
    assert [day.ticker for day in folder.write("c.csv", rows.format(51)).days()] == ["XYZ", "XYZW"]


def test_a_constant_does_not_merge_roots(folder):
    rows = [f"{root},20240314,20240621,50,C,3" for root in ("XYZ", "ABC", "XYZ1")]
    folder.write("c.csv", "\n".join(["root,date,expiry,strike,right,price", *rows]))
    assert [quote[0] for quote in folder.quotes(files={"*": {"ticker": "XYZ"}})] == ["ABC", "XYZ"]


@pytest.mark.parametrize("name", ["root", "cusip", "redcode"])
def test_a_constant_does_not_merge_firms_that_a_code_tells_apart(folder, name):
    rows = f"{name},date,tenor,parspread\nA1,2024-03-14,5Y,0.01\n{{}},2024-03-15,5Y,0.03"
    files = {"*": {"ticker": "XYZ"}}
    assert len(folder.write("c.csv", rows.format("A1")).days(files=files)) == 2
    assert "'B2' is not A1" in folder.write("c.csv", rows.format("B2")).error(files=files)


@pytest.mark.parametrize("name", ["Record Date", "Start", "Settlement Date", "Last Updated"])
def test_a_constant_does_not_restamp_any_column_that_may_be_the_date(folder, name):
    chain(folder, f"{name},symbol,bid,ask", "2024-03-1{n},{symbol},{bid},{ask}")
    assert f"column {name}: '2024-03-10' is not" in folder.error(files={"*": KEYS})


def test_a_constant_expiry_is_held_against_other_dates(folder):
    folder.write("c.csv", "Verfall,strike,type,price\n2024-06-21,45,C,6\n2024-09-20,45,C,7")
    assert "'2024-09-20' is not 2024-06-21" in folder.error(
        files={"*": KEYS | {"expiry": "2024-06-21"}}
    )


def test_days_to_expiry_bear_out_a_date_or_refute_it(folder):
    head, row = "ticker,expiry,dte,strike,type,price", "XYZ,2024-06-21,99,{k},{side},{bid}"
    assert chain(folder, head, row).suggestion()["files"]["c.csv"] == {"date": dt.date(2024, 3, 14)}
    assert "column dte: '99' is not" in folder.error(files={"*": {"date": "2024-02-14"}})
    folder.path("c.csv").rename(folder.path("screen-03-14-2024.csv"))
    assert first(folder)[:3] == DAY
    folder.path("screen-03-14-2024.csv").rename(folder.path("screen-03-16-2024.csv"))
    assert "no quote date" in folder.error()


@pytest.mark.parametrize(("quote", "strike"), [("{k}000,{bid}", 45), ("18{k}0,{bid}e1", 18450)])
def test_prices_show_the_unit_of_large_strikes(folder, quote, strike):
    chain(folder, "date,ticker,expiry,right,strike,last", "20240314,XYZ,20240621,{side}," + quote)
    assert first(folder)[3] == strike


def test_a_bid_and_an_ask_of_zero_leave_the_last_price(folder):
    chain(folder, "date,symbol,lastPrice,bid,ask,iv", "2024-03-14,{symbol},{bid},0,0,0.0625")
    assert first(folder, "price", "bid", "ask", "implied_vol")[5:] == (0.9, None, None, None)


def test_columns_that_are_not_used_are_noted_in_any_layout(folder):
    chain(
        folder, "date,symbol,iv,close_bid,close_ask,nbbo", "2024-03-14,{symbol},0.3,{bid},{ask},1"
    )
    assert first(folder, "bid", "ask")[5:] == (0.9, 1.15)
    assert folder.noted("columns not used: nbbo.")


def test_a_surface_by_days_and_delta(folder):
    folder.write(
        "s.csv", "date,symbol,spot,period,delta,strike,iv\n2024-03-14,XYZ,50,91,-25,46.3,32"
    )
    assert folder.quotes("implied_vol", "american") == [(*DAY[:2], 91, 46.3, "P", 0.32, False)]
    assert folder.day().spot == 50


def test_the_header_in_a_message_is_no_row_of_data(one_day):
    one_day.write("y.csv", "Date,Yield,Mean\n2024-03-15,,\n2024-03-14,4.9,4.8\n2024-03-13,4.9,4.8")
    assert "its columns (Date, Yield, Mean) fit no layout" in one_day.error()


def test_days_to_expiry_serve_a_chain_that_has_no_expiry(folder):
    chain(folder, "date,ticker,dte,strike,type,bid,ask", "20240314,XYZ,99,{k},{side},{bid},{ask}")
    assert first(folder, "bid", "american") == (*DAY, 45, "P", 0.9, True)


@pytest.mark.parametrize("name", ["Time", "timestamp"])
def test_times_that_span_days_are_asked_about_and_not_restamped(folder, name):
    chain(folder, f"{name},symbol,bid,ask", "2024-03-1{n} 15:00,{symbol},{bid},{ask}")
    assert f"unless its column {name} holds that" in folder.error()
    assert "'2024-03-10 15:00' is not 2024-03-14" in folder.error(files={"*": KEYS})
