"""ICE's settlement prices, and the other two free files. Every firm and number is made up."""

import datetime as dt
import json

import numpy as np
import pytest
import yaml

from jtdvol.data.candidates import candidates
from jtdvol.data.ingest import check
from jtdvol.data.settings import IngestSettings
from jtdvol.models.market.cds import maturity_date

KEYS = ("clearingDate", "name", "instrumentName", "eodPrice")
DATE = "2025-05-14"


def row(code="ZORBL", price="96.25", terms="SNRFOR.USD.XR14.100", name="Zorble Cop", **dates):
    return dates.get("date", DATE), name, f"{code}.{terms}.{dates.get('end', '2030-06-20')}", price


def save(folder, *rows, name="ice.json"):
    return folder.write(name, json.dumps([dict(zip(KEYS, one, strict=True)) for one in rows]))


def quotes(folder, **settings):
    return [
        (day.ticker, day.cds.tenor_months[i], day.cds.upfront[i], day.cds.coupon[i])
        for day in folder.days(**settings)
        for i in range(len(day.cds))
    ]


def cboe(
    folder, ticker="ZRBL", name="Zorble Corporation", saved="May 14, 2025 at 4:31\u202fPM EDT"
):
    side = "Last Sale,Net,Bid,Ask,Volume,IV,Delta,Gamma,Open Interest"
    return folder.write(
        f"{ticker.lower()}_quotedata.csv",
        f'\r\n{name},Last: 50.25,Change:  -0.4\r\n"Date: {saved}",Bid: 50.2,Ask: 50.3,Size: 1*4,'
        f'"Volume: 1,234,567"\r\nExpiration Date,Calls,{side},Strike,Puts,{side}\r\n'
        f"Fri Aug 15 2025,{ticker}250815C00052500,2,0.1,1.9,2.1,5,0.3,0.4,0.05,70,52.50,"
        f"{ticker}250815P00052500,4.2,-0.1,4.1,4.3,0,0.31,-0.6,0.05,9\r\n".encode(),
    )


def offered(audit):
    (note,) = (note for note in audit.notes if "identifiers" in note)
    return yaml.safe_load(note.split("in the config: ")[1])["ingest"]


ROWS = [row(), row("A.B.CO", "112.5", "SNRFOR.USD.XR14.500", "Abco, Inc."), row("QUIET", "")]
QUOTES = [("A.B.CO", 60, -0.125, 0.05), ("ZORBL", 60, 0.0375, 0.01)]


def test_a_price_is_stored_as_an_upfront_with_its_coupon(folder):
    assert quotes(save(folder, *ROWS)) == QUOTES
    assert folder.dropped("cds") == {"no price": 1}
    cds = folder.days()[0].cds
    assert np.isnan([cds.spread, cds.recovery]).all()


HEADERS = {
    "the page's words": ["Clearing Date", "Name", "Instrument Name", "EOD Price"],
    "unknown words": ["Stichtag", "Schuldner", "Kontrakt", "Kurs"],
    "none": [],
    "a title alone": ["Single name instruments"],
}


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_table_gives_what_the_json_does(new_folder, header, order):
    expected = save(new_folder(), *ROWS).bits()
    rows = [cells[::order] for cells in (HEADERS[header], *ROWS) if cells]
    pasted = new_folder().write("pasted.txt", "\n".join(map("\t".join, rows)))
    assert pasted.bits() == expected
    assert pasted.noted("taken as the price per 100") == (header != "the page's words")
    assert pasted.bits(**yaml.safe_load(pasted.check().maps)["ingest"]) == expected
    typed = {DATE: dt.date.fromisoformat(DATE), "96.25": 96.25, "112.5": 112.5}
    book = new_folder().workbook("ice.xlsx", [[typed.get(c, c) for c in cells] for cells in rows])
    assert book.bits() == expected


@pytest.mark.parametrize(
    ("names", "cells"), [("Spread", "96"), ("EOD Spread", "96"), ("Eins,Zwei", "96,97")]
)
def test_a_number_that_may_be_no_price_is_not_taken_for_one(folder, names, cells):
    folder.write("ice.csv", f"Date,Contract,{names}\n{DATE},{row()[2]},{cells}\n")
    assert "lacks" in folder.error()


def test_a_table_of_spreads_may_name_its_contracts(folder):
    folder.write("c.csv", f"date,ticker,contract,tenor,premium\n{DATE},ZRBL,{row()[2]},5Y,96\n")
    assert folder.curves() == {("ZRBL", DATE): {60: 96}}


@pytest.mark.parametrize(
    ("date", "end", "months"),
    [
        ("2025-03-19", "2029-12-20", 60),
        ("2025-03-20", "2030-06-20", 60),
        ("2025-09-19", "2030-06-20", 60),
        ("2025-09-22", "2030-06-20", 54),
        ("2025-05-14", "2028-06-20", 36),
        ("2014-07-01", "2019-09-20", 60),
    ],
)
def test_the_tenor_follows_the_rolls(folder, date, end, months):
    assert quotes(save(folder, row(date=date, end=end)))[0][1] == months
    assert str(maturity_date(dt.date.fromisoformat(date), months)) == end
    assert folder.noted("no standard tenor") == (months == 54)


@pytest.mark.parametrize(
    ("odd", "reason"),
    [
        (row("ODD", end="2030-06-21"), "not a quarterly 20th"),
        (row("ODD", end="2030-07-20"), "not a quarterly 20th"),
        (row("ODD", end="2024-12-20"), "not a quarterly 20th"),
        (row("ODD", end="2030-13-20"), "not a quarterly 20th"),
        (row("ODD", None), "no price"),
        (row("ODD", "0.9625"), "price outside"),
        (row("ODD", terms="USD.100"), "is not named as"),
    ],
)
def test_an_odd_contract_is_dropped_and_counted(folder, odd, reason):
    assert quotes(save(folder, *ROWS[:2], odd)) == QUOTES
    assert [reason in text for text in folder.dropped("cds")] == [True]


def test_the_preferences_choose_among_a_firms_contracts(folder):
    terms = ["SNRFOR.USD.XR14.500", "SUBLT2.USD.XR14.100", "SNRFOR.EUR.MM14.100"]
    terms += ["SNRFOR.USD.MR14.100", "SNRFOR.USD.XR14.100"]
    save(folder, *(row(price=99 - n, terms=one) for n, one in enumerate(terms)))
    assert quotes(folder) == [("ZORBL", 60, 0.05, 0.01)]
    assert quotes(folder, cds_coupons_bp=[500]) == [("ZORBL", 60, 0.01, 0.05)]
    assert quotes(folder, cds_tiers=["SUBLT2"])[0][2] == 0.02
    assert quotes(folder, cds_currencies=["EUR"])[0][2] == 0.03
    assert quotes(folder, cds_clauses=["MR14"])[0][2] == 0.04


def test_another_source_comes_first_unless_the_config_lists_ice(folder):
    save(folder, row()).write("c.csv", f"date,ticker,tenor,spread_bp\n{DATE},ZRBL,5Y,180\n")
    joined = {"identifiers": {"ZORBL": "ZRBL"}}
    assert list(folder.day(**joined).cds.spread) == [0.018]
    assert list(folder.day(**joined, cds_sources=["ice", "plain"]).cds.upfront) == [0.0375]


def test_daily_files_may_overlap(folder):
    save(folder, row(), name="1.json")
    save(folder, row(), row(price="96.5", date="2025-05-15"), name="2.json")
    assert [one[2] for one in quotes(folder)] == [0.0375, 0.035]
    assert folder.dropped("cds") == {"duplicate, merged": 1}


def test_three_free_files_make_a_day_with_the_offered_line(folder):
    cboe(save(folder, *ROWS[:2])).write(
        "daily-treasury-rates.csv",
        'Date,"1 Mo","1.5 Month","6 Mo","1 Yr","5 Yr"\n05/14/2025,3.00,,3.00,3.00,3.00\n',
    )
    audit = folder.check()
    assert not any(entry["complete"] for entry in audit.coverage)
    assert "ZRBL (Zorble Corporation) has options but no CDS" in audit.text()
    assert "it may be ZORBL (Zorble Cop)" in audit.text()
    assert offered(audit) == {"identifiers": {"ZORBL": "ZRBL"}}
    day = folder.day(tickers=["ZRBL"], **offered(audit))
    assert (str(day.date), day.spot, len(day.options)) == (DATE, 50.25, 2)
    assert list(day.cds.upfront) == [0.0375]
    assert day.rates.discount(np.array([5.0])) == pytest.approx(1.015**-10, rel=1e-3)
    assert not folder.noted("identifiers")
    assert not folder.noted("was saved at")


@pytest.mark.parametrize("time", ["8:05 AM EDT", "12:40 AM EDT", "06:10 GMT+8"])
def test_a_quote_table_saved_before_the_open_is_pointed_out(folder, time):
    cboe(folder, saved=f"May 14, 2025 at {time}").day()
    assert folder.noted("may be those of the trading day before")


def test_a_code_that_is_also_a_ticker_joins_only_when_confirmed(folder):
    cboe(save(folder, row("ZRBL")))
    assert [day.ticker for day in folder.days()] == ["ZRBL", "ZRBL CDS"]
    assert len(folder.day(**offered(folder.audit)).cds) == 1


def test_a_doubtful_candidate_is_not_filled_in(folder):
    cboe(save(folder, row("ZRBL", name="Zanzibar Rubber Ltd")))
    assert offered(audit := folder.check()) == {"identifiers": {"CODE_OF_ZRBL": "ZRBL"}}
    assert "ZRBL CDS (Zanzibar Rubber Ltd)" in audit.text()


def test_candidates_are_offered_until_a_code_that_exists_is_joined(folder):
    cboe(save(folder, row(price=""), row("OTHER", name="Other Inc")))
    assert offered(folder.check(identifiers={"ZORBEL": "ZRBL"}))["identifiers"]["ZORBL"] == "ZRBL"
    assert "but no CDS" not in folder.check(identifiers={"ZORBL": "ZRBL"}).text()


FIRMS = {"QUXM": "Qux Mtr Co", "QUXMCR": "Qux Mtr Cr Co LLC", "GENMIL": "General Millet Inc"}
FIRMS |= {"ZORBL": "Zorble Cop", "ZORBA": "Zorbas Inc", "BETINC": "Betabet Inc"}


@pytest.mark.parametrize(
    ("ticker", "name", "first", "stands_out"),
    [
        ("Q", "Qux Motor Company", "QUXM", True),
        ("GGL", "Betabet, Inc. Class A", "BETINC", True),
        ("ZRBL", "", "ZORBL", True),
        ("ZRB", "", "ZORBA", False),
        ("B", "", "BETINC", False),
        ("GM", "General Mirrors", "GENMIL", False),
    ],
)
def test_candidates_are_ranked_by_name_and_then_by_spelling(ticker, name, first, stands_out):
    codes, found = candidates(ticker, name, FIRMS)
    assert (codes[0], found) == (first, stands_out)


@pytest.mark.parametrize("tickers", [None, ["ZRBL"]])
def test_hundreds_of_firms_leave_the_check_short(folder, tickers):
    cboe(save(folder, row(), *(row(f"FIRM{n}", name=f"Firm {n}") for n in range(400))))
    audit = check(folder.raw, IngestSettings(), tickers=tickers)
    assert len(audit.text().splitlines()) < 80
    assert ("401 of ICE's firms" in audit.text()) == (tickers is None)
    assert len(audit.to_dict()["coverage"]) == (1 if tickers else 402)
    assert offered(audit) == {"identifiers": {"ZORBL": "ZRBL"}}
