"""A ticker is not a firm: vendors' numbers, and the columns beside a constant, tell them apart."""

import pytest
import yaml

from jtdvol.data import store

CRSP = "PERMNO,date,TICKER,DISTCD,DIVAMT,PRC\n"
QUOTE = "50,call,3.4,3.5"


@pytest.fixture
def xyz(folder):
    folder.write("r.csv", "date,days,rate\n2024-03-14,30,0.05")
    return folder.write("o.csv", "date,symbol,price\n2024-03-14,XYZ240621C00050000,3.4")


def offered(folder, opening):
    (note,) = (note for note in folder.audit.notes if note.startswith(opening))
    return yaml.safe_load(note.split("ingest: ")[1].replace("TICKER", "XYZ"))


def test_a_reused_ticker_passes_on_no_dividend_and_no_return(xyz):
    rows = "2,20240311,XYZ,1232,1.5,200\n2,20240312,XYZ,,,200\n1,20240313,XYZ,,,50\n"
    day = xyz.write("c.csv", f"{CRSP}{rows}1,20240314,XYZ,,,50").day()
    assert day.dividend_source == "none"
    assert store.load_returns(xyz.out, "XYZ")[1].tolist() == [0, 0]
    assert xyz.noted("XYZ is PERMNO1 and PERMNO2")


def test_two_vendors_numbers_for_one_firm_are_not_compared(xyz):
    xyz.write("d.csv", "PERMNO,TICKER,DISTCD,DIVAMT,EXDT\n1,XYZ,1232,0.25,20240208")
    xyz.write("s.csv", "secid,date,ticker,close\n7,20240314,XYZ,50")
    assert xyz.day().dividend_source == "dividends"


def test_a_renamed_stock_is_noted_with_the_line_that_joins_it(xyz):
    xyz.write("c.csv", f"{CRSP}1,20240208,OLD,1232,0.25,50\n1,20240314,XYZ,,,50")
    assert xyz.day().dividend_source == "none"
    assert xyz.day(**offered(xyz, "Stocks that change")).dividend_source == "dividends"
    assert not xyz.noted("Stocks that change")


def test_closes_under_another_name_are_noted(xyz):
    assert xyz.write("s.csv", "date,ticker,close\n2024-03-14,XYZ.N,50").day().spot is None
    assert xyz.day(**offered(xyz, "XYZ has no close")).spot == 50


def test_two_red_codes_give_no_curve_until_one_is_named(folder):
    rows = "2024-03-14,XYZ,1A1111,0.011,\n2024-03-14,XYZ,2B2222,,0.09"
    folder.write("c.csv", f"Date,Ticker,RedCode,Spread1y,Spread7y\n{rows}")
    assert "two RED codes share the ticker" in folder.day().cds_problem
    assert folder.curves(identifiers={"2B2222": "OLD"})["XYZ", "2024-03-14"] == {12: 110}


@pytest.mark.parametrize(
    ("role", "name", "first", "second"),
    [
        ("ticker", "Class", "XYZ", "ABC"),
        ("ticker", "RIC", "XYZF21245000.U", "ABCF21245000.U"),
        ("ticker", "Description", "XYZ Jun 21 2024 50 Call", "ABC Jun 21 2024 50 Call"),
        ("ticker", "conid_underlying", "111", "222"),
        ("expiry", "Contract Month", "JUN24", "SEP24"),
        ("expiry", "T", "0.2712", "0.5205"),
        ("date", "month", "3", "5"),
        ("date", "lastTradeDate", "2024-03-12 19:00:00+00:00", "2024-05-14 19:00:00+00:00"),
        ("date", "window_start", "1710388800000000000", "1710302400000000000"),
    ],
)
def test_a_column_that_contradicts_a_constant(folder, role, name, first, second):
    keys = {"ticker": "XYZ", "date": "2024-03-14", "expiry": "2024-06-21"}
    files = {"o.csv": {role: keys.pop(role)}}
    header = f"{','.join(keys)},strike,type,bid,ask,{name}"
    row = f"{','.join(keys.values())},{QUOTE}"
    assert folder.write("o.csv", f"{header}\n{row},{first}\n{row},{first}").day(files=files)
    folder.write("o.csv", f"{header}\n{row},{first}\n{row},{second}")
    assert f"row 3, column {name}: {second!r} is not" in folder.error(files=files)


def test_a_line_between_the_rows_that_may_hold_a_value_is_not_offered_for_skipping(folder):
    chain = f"Symbol: XYZ\nDate: 2024-03-14\nExpiry: 2024-06-21\nstrike,type,bid,ask\n{QUOTE}\n"
    message = folder.write("o.csv", f"{chain}September 2024 series,,,\n{QUOTE}").error()
    assert "stands between the rows" in message
    assert "in the config" not in message


def test_of_two_dates_in_a_name_neither_is_offered(folder):
    folder.write("2024-03-14_2024-06-21.csv", "symbol,price\nXYZ240621C00050000,3.4")
    assert "date: YYYY-MM-DD" in folder.error()


def test_firms_that_the_config_joins_are_one(xyz):
    xyz.write("c.csv", f"{CRSP}2,20240208,XYZ,1232,0.25,50\n1,20240314,XYZ,,,50")
    assert xyz.day(identifiers={"PERMNO1": "XYZ", "PERMNO2": "XYZ"}).dividend_source == "dividends"


def test_a_red_pair_code_is_of_its_firm(folder):
    rows = "2024-03-14,XYZ,1A1111,0.011,\n2024-03-14,XYZ,1A1111AB3,,0.02"
    assert (
        len(folder.write("c.csv", f"Date,Ticker,RedCode,Spread1y,Spread7y\n{rows}").day().cds) == 2
    )


@pytest.mark.parametrize(
    ("constant", "names", "first", "second"),
    [
        ({"expiry": "2024-06-21"}, "ticker,date,T", "XYZ,2024-03-14,0.271", "XYZ,2024-03-15,0.268"),
        ({"date": "2024-03-14"}, "ticker,expiry,Month", "XYZ,2024-06-21,6", "XYZ,2024-09-20,9"),
        ({"ticker": "TRU"}, "date,expiry,itm", "20240314,20240621,True", "20240314,20240920,False"),
    ],
)
def test_a_column_that_varies_for_another_reason_stops_nothing(
    folder, constant, names, first, second
):
    folder.write("o.csv", f"{names},strike,type,bid,ask\n{first},{QUOTE}\n{second},{QUOTE}")
    assert len(folder.quotes(files={"o.csv": constant})) == 2
