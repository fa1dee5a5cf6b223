"""Vendors' option chains. XYZ's June expiry is 99 days from 14 March 2019."""

import re
import zipfile

import pytest

DAY = ("XYZ", "2019-03-14", 99)
CALL, PUT = "XYZ190621C00052500", "XYZ190621P00052500"
BOTH = [(*DAY, 52.5, "P", 4.1, 4.3), (*DAY, 52.5, "C", 1.9, 2.1)]
DATED = {"files": {"*": {"date": "2019-03-14"}}}
CHAINS = {
    "symbols alone": f"date,symbol,bid,ask\n2019-03-14,{CALL},1.9,2.1\n2019-03-14,{PUT},4.1,4.3",
    "padded symbols": """
        Trade Date,OSI,Bid Price,Offer
        2019-03-14,XYZ   190621C00052500,1.9,2.1
        2019-03-14,O:XYZ190621P00052500,4.1,4.3
        """,
    "historical option data": f"""
        UnderlyingSymbol,Exchange,OptionRoot,Type,Expiration,DataDate,Strike,Bid,Ask,IVBid,IVAsk
        XYZ,*,{CALL},call,06/21/2019,03/14/2019 04:00:00 PM,52.5,1.9,2.1
        XYZ,*,{PUT},put,06/21/2019,03/14/2019 04:00:00 PM,52.5,4.1,4.3
        """,
    "cboe data shop": """
        underlying_symbol,quote_date,root,expiration,strike,option_type,close,bid_1545,ask_1545,bid_eod,ask_eod
        XYZ,2019-03-14,XYZ,2019-06-21,52.5,C,2,1.8,2.0,1.9,2.1
        XYZ,2019-03-14,XYZ,2019-06-21,52.5,P,4,4.2,4.4,4.1,4.3
        XYZ,2019-03-14,XYZ1,2019-06-21,52.5,P,9,9.2,9.4,9.1,9.3
        """,
    "ivolatility": f"""
        symbol,exchange,date,option symbol,expiration,strike,call/put,style,ask,bid,iv
        XYZ,NYSE,03/14/2019,{CALL},06/21/2019,52.5,C,A,2.1,1.9,0.3
        XYZ,NYSE,03/14/2019,{PUT},06/21/2019,52.5,P,A,4.3,4.1,-1
        """,
    "sides in the names": """
        [QUOTE_DATE], [TICKER], [EXPIRE_DATE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK]
        2019-03-14, XYZ, 2019-06-21, 1.9, 2.1, 52.5, 4.1, 4.3
        """,
    "sides in camel case": """
        ticker,expirDate,strike,cBidPx,cAskPx,pBidPx,pAskPx,trade_date
        XYZ,6/21/2019,52.5,1.9,2.1,4.1,4.3,3/14/2019
        """,
    "sides after the names": """
        date,ticker,expiry,strike,bid_put,ask_put,bid_call,ask_call
        2019-03-14,XYZ,2019-06-21,52.5,4.1,4.3,1.9,2.1
        """,
    "sides in titles, mirrored": """
        ,,,Puts,,,,Calls
        Date,Ticker,Expiry,Bid,Ask,Strike,Ask,Bid
        2019-03-14,XYZ,2019-06-21,4.1,4.3,52.5,2.1,1.9
        """,
    "a type for each side": """
        date,ticker,expiry,strike,type,bid,ask,type,bid,ask
        2019-03-14,XYZ,2019-06-21,52.5,C,1.9,2.1,P,4.1,4.3
        """,
    "cboe's quote page": f"""
        Xyz Corp,Last: 50.25,Change: 0.44
        "Date: March 14, 2019 at 4:19 PM EDT",Bid: 50.2,Ask: 50.3
        Expiration Date,Calls,Last Sale,Bid,Ask,IV,Strike,Puts,Last Sale,Bid,Ask,IV
        Fri Jun 21 2019,{CALL},0,1.9,2.1,0.3,52.50,{PUT},4.2,4.1,4.3,0
        """,
    "cboe's older page": """
        XYZ (XYZ CORP),50.25,-0.27,
        Mar 14 2019 @ 19:06 ET,Bid,50.2,Ask,50.3,Size,1x2,Vol,338,
        Calls,Bid,Ask,Vol,Puts,Bid,Ask,Vol,
        19 Jun 52.50 (XYZ1921F52.5),1.9,2.1,0,19 Jun 52.50 (XYZ1921R52.5),4.1,4.3,0,
        19 Jun 52.50 (XYZ1921F52.5-E),1.8,2.2,0,19 Jun 52.50 (XYZ1921R52.5-E),4.0,4.4,0,
        """,
    "repeats numbered by pandas": f"""
        date,Calls,Bid,Ask,Strike,Puts,Bid.1,Ask.1
        2019-03-14,{CALL},1.9,2.1,52.5,{PUT},4.1,4.3
        """,
    "bloomberg's, numbered by R": """
        Date,Ticker...2,Bid...3,Ask...4,Ticker...5,Bid...6,Ask...7
        2019-03-14,XYZ 6/21/19 C52.5,1.9,2.1,XYZ 6/21/19 P52.5,4.1,4.3
        """,
}


@pytest.mark.parametrize("form", CHAINS)
def test_a_chain_needs_no_config(folder, form):
    assert folder.write("c.csv", CHAINS[form]).quotes("bid", "ask") == BOTH


@pytest.mark.parametrize("form", ["cboe's quote page", "cboe's older page"])
def test_cboes_title_gives_the_stock_price_but_no_weekend_date(folder, form):
    assert folder.write("c.csv", CHAINS[form]).day().spot == 50.25
    assert "no quote date" in folder.write("c.csv", CHAINS[form].replace(" 14", " 16")).error()
    assert folder.quotes("bid", "ask", **DATED) == BOTH


OMON = [
    ["Calls"],
    ["Strike", "Ticker", "Bid", "Ask", "Last", "IVM", "Volm"] * 2,
    ["21-Jun-19 (99d); CSize 100"],
    [45, "XYZ 6/21/19 C45", 6.2, 6.4, 0, 0, 4, 45, "XYZ 6/21/19 P45", 1, 1.1, 1.05, 34, 7],
    [55, "XYZ 6/21/19 C55", *[None] * 5, 55, "XYZ 6/21/19 P55", 5.9, 6.1, 6, 29, 2],
]


def test_the_terminals_own_workbook_has_calls_beside_puts(folder):
    with zipfile.ZipFile(folder.workbook("o.xlsx", OMON).path("o.xlsx")) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    merged = b'</sheetData><mergeCells><mergeCell ref="$A$1:$G$1" /></mergeCells>'
    with zipfile.ZipFile(folder.path("o.xlsx"), "w") as book:
        for name, content in parts.items():
            content = content.replace(b"workbook.xml", b"workbook2.xml")
            name = name.replace("workbook.xml", "workbook2.xml")
            book.writestr(name, content.replace(b"</sheetData>", merged))
    assert folder.suggestion() == {"files": {"o.xlsx/Sheet": {"date": "YYYY-MM-DD"}}}
    assert folder.quotes("bid", "ask", "price", "implied_vol", "volume", **DATED) == [
        (*DAY, 45, "P", 1, 1.1, 1.05, 0.34, 7),
        (*DAY, 45, "C", 6.2, 6.4, None, None, 4),
        (*DAY, 55, "P", 5.9, 6.1, 6, 0.29, 2),
    ]


def test_a_column_of_one_side_is_not_lent_to_the_other(folder):
    folder.write(
        "c.csv", f"Calls,Bid,Ask,IV,Strike,Puts,Bid,Ask\n{CALL},1.9,2.1,0.3,52.5,{PUT},4,5"
    )
    assert [quote[4:] for quote in folder.quotes("implied_vol", **DATED)] == [
        ("P", None),
        ("C", 0.3),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "date,ticker,expiry,strike,type,bid,ask,bid,ask\n2019-03-14,XYZ,2019-06-21,50,C,1,2,3,4",
        "date,ticker,bid,ask,bid,ask\n2019-03-14,XYZ 6/21/19 C50,1,2,3,4",
    ],
)
def test_repeated_names_that_nothing_tells_apart_are_refused(folder, text):
    assert "has 2 different columns named bid" in folder.write("c.csv", text).error()


@pytest.mark.parametrize(("vol", "meant"), [("0.31", (0.31, None)), ('"1,250"', (None, 1250))])
def test_vol_is_a_volatility_or_a_volume_as_its_cells_show(folder, vol, meant):
    folder.write("c.csv", f"date,symbol,bid,ask,vol\n2019-03-14,{CALL},1.9,2.1,{vol}")
    assert folder.quotes("implied_vol", "volume")[0][5:] == meant


def test_yahoos_last_trade_is_not_the_quote_date(folder):
    folder.write(
        "calls.csv",
        f"""
        contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,impliedVolatility,contractSize
        {CALL},2019-03-11 19:50:00+00:00,52.5,2.0,1.9,2.1,0.3,REGULAR
        XYZ190621C00055000,2019-03-14 15:10:00+00:00,55,1.2,1.1,1.3,1.0000000000000003e-05,REGULAR
        XYZ190621C00060000,2019-03-14 15:10:00+00:00,60,1.2,1.1,1.3,0.3,MINI
        XYZ1190621C00065000,2019-03-14 15:10:00+00:00,65,1.2,1.1,1.3,0.3,REGULAR
        XYZ190621C00070000,2019-03-14 15:10:00+00:00,7,1.2,1.1,1.3,0.3,REGULAR
        """,
    )
    assert folder.suggestion() == {"files": {"calls.csv": {"date": "YYYY-MM-DD"}}}
    assert folder.quotes("implied_vol", **DATED) == [(*DAY, 52.5, "C", 0.3), (*DAY, 55, "C", None)]
    assert folder.dropped("options") == {
        "non-standard contract": 2,
        "the contract's symbol contradicts its strike or type": 1,
    }


HEADS = {
    "date,ticker,expiry,strike,type,bid,ask,implied_vol": "2019-03-14,XYZ,2019-06-21,{},C",
    "date,ticker,expiry,strike,type,bid,ask,iv": "2019-03-14,XYZ,2019-06-21,{},C",
    "date,ticker,exdate,strike_price,cp_flag,best_bid,best_offer,impl_volatility": (
        "2019-03-14,XYZ,2019-06-21,{}000,C"
    ),
    "date,security,PX_BID,PX_ASK,iv": "2019-03-14,XYZ US 06/21/19 C{} Equity",
}


@pytest.mark.parametrize("head", HEADS)
@pytest.mark.parametrize(
    "none", ["0", "0.00%", "-1", "-99.99", "1e-05", "inf", "--", "N.A.", ".B", "-1.#IND", "unch"]
)
def test_a_missing_volatility_leaves_the_bid_and_ask(folder, head, none):
    vols = {50: "0.3", 55: none, 60: none}
    rows = [f"{HEADS[head].format(strike)},1.2,1.3,{vol}" for strike, vol in vols.items()]
    found = folder.write("c.csv", "\n".join([head, *rows])).quotes("bid", "ask", "implied_vol")
    assert [quote[5:] for quote in found] == [(1.2, 1.3, 0.3), *[(1.2, 1.3, None)] * 2]
    assert not folder.audit.dropped


def test_impossible_cells_are_counted_and_their_rows_kept(folder):
    folder.write(
        "c.csv",
        """
        date,ticker,expiry,strike,type,implied_vol,bid,ask,volume
        2019-03-14,XYZ,2019-06-21,50,C,0.3,-1,1.3,-5
        2019-03-14,XYZ,2019-06-21,55,C,0,1.2,1.3,-5
        """,
    )
    found = folder.quotes("implied_vol", "bid", "volume")
    assert [quote[5:] for quote in found] == [(0.3, None, None), (None, 1.2, None)]
    counted = [re.search(r": (\d) for (\w+).*row (\d)", note) for note in folder.audit.notes]
    assert sorted(found.groups() for found in counted if found) == [
        ("1", "implied", "3"),
        ("1", "negative", "2"),
        ("2", "negative", "2"),
    ]


def test_a_single_short_row_is_still_refused(folder):
    text = (
        CHAINS["historical option data"].rstrip() + "\n        XYZ,*,,put,06/21/2019,03/14/2019,5"
    )
    assert "row 4: has 7 cells where the table has 11" in folder.write("c.csv", text).error()
