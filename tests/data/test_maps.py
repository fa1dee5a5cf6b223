"""Maps: what `check` prints, and what the config can say."""

import datetime as dt
import json
import re
from typing import get_args

import openpyxl
import pandas as pd
import pytest
import yaml
from pydantic import ValidationError

from jtdvol.config.ingest import LayoutName
from jtdvol.data.settings import IngestSettings
from jtdvol.data.vendors import LAYOUTS, roles_of
from jtdvol.io.files import project_root

DAY = ("XYZ", "2024-03-14", 99)
KEYS = {"ticker": "XYZ", "date": "2024-03-14"}
HEAD = "date,ticker,expiry,strike,type,bid,ask"
CALL, PUT = (f"2024-03-14,XYZ,2024-06-21,45,{rest}" for rest in ("call,6.5,6.6", "put,0.9,1"))
BOTH = [(*DAY, 45, "P", 0.9, 1), (*DAY, 45, "C", 6.5, 6.6)]
SECTIONS = """
    Stock quote and option quote for XYZ on 3/14/24 16:30:00

    UNDERLYING
    LAST,LX,BID,ASK
    50.00,P,49.99,50.01

    21 JUN 24  (99)  100
    ,,BID,ASK,Exp,Strike,BID,ASK,,
    ,,6.50,6.60,21 JUN 24,45,0.90,1.00,,
    ,,3.39,3.49,21 JUN 24,50,2.72,2.82,,
    ,,1.50,1.60,21 JUN 24,55,5.76,5.86,,

    20 SEP 24  (190)  100 (Weeklys)
    ,,BID,ASK,Exp,Strike,BID,ASK,,
    ,,7.79,7.89,20 SEP 24,45,1.63,1.73,,
"""
SHEETS = {
    "sections.csv": SECTIONS,
    "history.csv": ",F CDS USD SR 5Y Corp,,F US Equity\nDates,PX_BID,PX_ASK,PX_LAST\n"
    "13.03.2024,120,122,12.5",
    "long.csv": "date,ticker,field,value\n2024-03-14,GM US Equity,PX_LAST,40",
    "wide.csv": "Date;Ticker;Note;Note;Spread1y;Spread5y\n14/03/24;GM;a;b;110,5;150",
    "IVYZEROC.txt": "20240314\t30\t5.1",
    "frame.csv": "Price,Close,Close\nTicker,A,B\nDate,,\n2024-03-14,7,8",
    "fred.csv": "DATE,SOFR,DGS1MO,DGS5\n2024-03-13,5.3,5.4,4.2",
}


def printed(folder, **settings):
    return yaml.safe_load(folder.check(**settings).maps)["ingest"]


def read(folder, *fields, **override):
    return folder.quotes(*fields, files={"c.csv": override})


def test_the_printed_maps_give_the_same_days_and_print_as_they_are(folder):
    for name, text in SHEETS.items():
        folder.write(name, text)
    own = {"secids": {7: "A"}, "files": {"w*": {"date_order": "dmy"}}}
    maps = printed(folder, **own)
    assert list(maps["files"]) == ["w*", *sorted(SHEETS)]
    assert folder.bits(**maps) == folder.bits(**own)
    assert printed(folder, **maps) == maps
    assert maps["files"]["wide.csv"] == {
        "layout": "markit-wide",
        "rows": {"header": 1, "first": 2},
        "roles": {
            "date": "Date",
            "ticker": "Ticker",
            "spread 1Y": "Spread1y",
            "spread 5Y": "Spread5y",
        },
        "unused": [3, 4],
        "units": {"spread": "bp"},
        "date_order": "dmy",
        "decimal_mark": "comma",
    }


def test_a_whole_map_is_followed_as_it_is_edited(folder):
    maps = printed(folder.write("c.csv", f"{HEAD},volume,fair\n{CALL},7,6.58"))
    roles = maps["files"]["c.csv"]["roles"]
    del roles["volume"]
    roles["price"] = "fair"
    assert folder.quotes("volume", "price", **maps)[0][5:] == (None, 6.58)


def test_check_shows_rows_as_understood_and_a_run_saves_none(folder):
    for name in ("a.csv", "b.csv"):
        folder.write(name, f"{HEAD},IV\n{CALL},31.77")
    text = folder.check().text()
    row = "row 2, options: XYZ 2024-03-14, days 99, strike 45, call, implied_vol 0.3177, bid 6.5"
    assert row in text
    assert "1 more with this map, such as b.csv" in text
    folder.days()
    assert "3177" not in (folder.out / "audit.txt").read_text() + json.dumps(
        folder.check().to_dict()
    )


def test_a_sheet_that_lacks_a_role_prints_the_map_to_complete(folder):
    maps = printed(folder.write("c.csv", f"{HEAD.replace('strike', 'K')}\n{CALL}\n{PUT}"))
    assert maps["files"]["c.csv"]["unused"] == ["K"]
    maps["files"]["c.csv"]["roles"]["strike"] = "K"
    assert folder.quotes("bid", "ask", **maps) == BOTH


def test_a_printed_map_keeps_the_guard_of_its_constant(folder):
    folder.write(
        "c.csv", f"{HEAD.replace('date', 'Tag', 1)}\n{CALL}\n{PUT.replace('03-14', '03-15')}"
    )
    maps = printed(folder, files={"c.csv": {"date": "2024-03-14"}})
    assert "'2024-03-15' is not 2024-03-14" in folder.error(**maps)
    assert [quote[1] for quote in folder.quotes(**folder.suggestion(**maps))] == [
        "2024-03-14",
        "2024-03-15",
    ]


def test_the_manuals_new_vendor(folder):
    page = (project_root() / "docs" / "data.md").read_text("utf-8").partition("## A new vendor")[2]
    name, table, config = re.search(
        r"`(\S+)`.*?```\n(.*?)```.*?```yaml\n(.*?)```", page, re.S
    ).groups()
    settings = yaml.safe_load(config)["ingest"]
    assert folder.write(name, table).quotes("bid", "ask", "implied_vol", **settings) == [
        (*DAY, 45, "P", 0.9, 1, 0.302),
        (*DAY, 45, "C", 6.5, 6.6, 0.301),
    ]


def test_a_file_without_a_header_is_read_by_position(folder):
    roles = dict(zip(HEAD.split(","), range(1, 8), strict=True))
    folder.write("c.csv", f"v2\n{CALL}\n{PUT}\n2,rows")
    rows = {"header": 0, "first": 2, "last": 3}
    assert read(folder, "bid", "ask", layout="plain-options", rows=rows, roles=roles) == BOTH
    assert sum(folder.dropped("lines").values()) == 1


def test_parts_tell_apart_columns_of_one_name(folder):
    folder.write("c.csv", "date,ticker,expiry,Bid,Ask,strike,Bid,Ask\n"
                 "2024-03-14,XYZ,2024-06-21,6.5,6.6,45,0.9,1")  # fmt: skip
    parts = [
        {"type": {"value": "call"}, "bid": 4, "ask": 5},
        {"type": {"value": "put"}, "bid": 7, "ask": 8},
    ]
    assert read(folder, "bid", "ask", parts=parts) == BOTH


def test_one_entry_dates_every_sheet_of_a_workbook_by_its_name(folder):
    book = openpyxl.Workbook()
    for name in ("2024-03-14", "2024-03-15"):
        sheet = book.create_sheet(name)
        sheet.append(HEAD.split(",")[1:])
        sheet.append(CALL.split(",")[1:])
    book.save(folder.path("b.xlsx"))
    advice = folder.suggestion()
    assert list(advice["files"]) == ["b.xlsx/*"]
    assert [quote[1:3] for quote in folder.quotes(**advice)] == [DAY[1:], ("2024-03-15", 98)]


def test_the_date_in_a_name_is_offered_for_the_role_that_lacks_one(folder):
    folder.write("XYZ-2024-06-21.csv", "Call_Bid,Call_Ask,Strike,Put_Bid,Put_Ask\n6.5,6.6,45,0.9,1")
    assert "name" not in str(folder.suggestion())
    assert folder.quotes("bid", "ask", **folder.suggestion(files={"*": KEYS})) == BOTH
    assert folder.quotes("bid", "ask", files={"*": KEYS | {"expiry": "2024-06-21"}}) == BOTH


def test_a_later_key_replaces_a_roles_source(folder):
    folder.write("c.csv", f"{HEAD[5:]}\n{CALL[11:]}")
    files = {
        "*": {"roles": {"date": {"name": r"\d{8}"}}},
        "c.csv": {"roles": {"date": {"value": dt.date(2024, 3, 14)}}},
    }
    assert folder.quotes(files=files)[0][:3] == DAY


@pytest.mark.parametrize("padding", ["", ",,,"])
def test_a_title_holds_for_the_rows_under_it(folder, padding):
    rows = ["Expiry: 21 June 2024" + padding, "strike,type,bid,ask", "45,call,6.5,6.6"]
    rows += ["Expiry: 20 Sep 2024" + padding, "strike,type,bid,ask", "45,call,7.8,7.9"]
    folder.write("c.csv", "\n".join(rows))
    assert [quote[2::3] for quote in read(folder, "bid", **KEYS)] == [(99, 6.5), (190, 7.8)]


def test_calls_above_puts(folder):
    folder.write("c.csv", "Calls\nstrike,bid,ask\n45,6.5,6.6\n\nPuts\nstrike,bid,ask\n45,0.9,1")
    assert read(folder, "bid", "ask", expiry="2024-06-21", **KEYS) == BOTH


def test_sections_with_calls_and_puts_told_by_their_prices(folder):
    found = folder.write("c.csv", SECTIONS).quotes("bid", "ask")
    assert (found[:2], len(found), found[-1][2]) == (BOTH, 8, 190)
    assert folder.day().spot == 50
    mirrored = re.sub(r",,([\d.]+,[\d.]+),(.*),([\d.]+,[\d.]+),,", r",,\3,\2,\1,,", SECTIONS)
    assert folder.write("c.csv", mirrored).quotes("bid", "ask") == found


def test_text_between_rows_is_not_passed_over_beside_a_constant(folder):
    rows = [HEAD[5:], CALL[11:], "Now the next day", PUT[11:]]
    message = folder.write("c.csv", "\n".join(rows)).error(files={"c.csv": KEYS})
    assert "row 3: 'Now the next day' stands between the rows, and may change their date" in message
    assert folder.quotes("bid", "ask", **folder.suggestion(files={"c.csv": KEYS})) == BOTH


@pytest.mark.parametrize(
    "footer",
    ['"Downloaded as of 03-14-2024 04:30pm"', "Source: a vendor, Inc.", "End of report,,,,,,"],
)
@pytest.mark.parametrize("name", ["c.csv", "c.xlsx"])
def test_a_footer_is_counted_and_left_out(folder, footer, name):
    rows = [HEAD, CALL, PUT, footer]
    if name == "c.csv":
        folder.write(name, "\n".join(rows))
    else:
        folder.workbook(name, [row.split(",") for row in rows])
    assert folder.quotes("bid", "ask") == BOTH
    assert folder.audit.dropped[0]["examples"][0].endswith("row 4")


def test_a_short_row_of_numbers_can_be_skipped_as_offered(folder):
    folder.write("c.csv", f"{HEAD}\n{CALL}\n{PUT}\nTotal (2),7.4")
    assert folder.quotes("bid", "ask", **folder.suggestion()) == BOTH


@pytest.mark.parametrize("rows", [{"where": {"venue": "all"}}, {"skip": ["PHLX"]}, {"last": 3}])
@pytest.mark.parametrize("name", ["c.csv", "c.parquet"])
def test_the_map_chooses_rows(folder, rows, name):
    folder.write("c.csv", f"{HEAD},venue\n{CALL},ALL\n{PUT},ALL\n{PUT}.2,PHLX")
    if name != "c.csv":
        pd.read_csv(folder.path("c.csv")).to_parquet(folder.path(name))
        folder.path("c.csv").unlink()
    assert folder.quotes("bid", "ask", files={name: {"rows": rows}}) == BOTH
    assert sum(folder.dropped("lines").values()) == 1


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"roles": {"bid": "Geld"}}, "has no column 'Geld'"),
        ({"roles": {"bid": 9}}, "has no column 9"),
        ({"roles": {"bids": "bid"}}, "has no role 'bids' in any layout"),
        ({"layout": "plain-spot", "roles": {"bid": "bid"}}, "those of plain-spot are date, ticker"),
        ({"roles": {"date": {"value": "2024-03-13"}}}, "has its date in the column date"),
        ({"roles": {"price": {"name": r"\d+"}}}, "has nothing for the map's {name"),
        ({"roles": {"price": {"cell": "Z9"}}}, "has nothing for the map's {cell: Z9}"),
        ({"roles": {"price": {"title": "Last"}}}, "has no title line that matches 'Last'"),
        ({"rows": {"where": {"venue": "x"}}}, "has no column 'venue'"),
        ({"rows": {"header": 500}}, "must have its header and first data by row"),
        ({"unused": ["volumen"]}, "has no column 'volumen'"),
    ],
)
def test_a_map_that_does_not_fit_its_file_is_refused(folder, override, message):
    assert message in folder.write("c.csv", f"{HEAD}\n{CALL}").error(files={"c.csv": override})


@pytest.mark.parametrize("source", [0, True, {}, {"value": "a", "column": 1}, {"title": "("}])
def test_a_source_must_name_one_place(source):
    with pytest.raises(ValidationError):
        IngestSettings(files={"a": {"roles": {"bid": source}}})


def test_every_part_needs_its_roles(folder):
    folder.write("c.csv", "date,ticker,t,a,b\n2024-03-14,XYZ,5Y,150,160")
    parts = [{"tenor": "t", "spread": "a"}, {"spread": "b"}]
    assert "lacks tenor" in folder.error(files={"c.csv": {"layout": "plain-cds", "parts": parts}})
    parts[1]["tenor"] = {"value": "7Y"}
    assert folder.curves(files={"c.csv": {"parts": parts}}) == {DAY[:2]: {60: 150, 84: 160}}


def test_bloombergs_sheets_follow_their_maps_too(folder):
    folder.write("c.csv", "Date,F CDS USD SR 5Y Corp\n2024-03-13,120\n2024-03-14,121")
    maps = printed(folder)
    maps["files"]["c.csv"]["roles"]["security"] = {"value": "XYZ CDS USD SR 3Y Corp"}
    maps["files"]["c.csv"]["rows"]["where"] = {1: ".*14"}
    assert folder.curves(**maps) == {DAY[:2]: {36: 121}}
    assert "must be given whole" in folder.error(files={"c.csv": {"roles": {"PX_MID": 2}}})
    folder.write("c.csv", "Ticker,Bid,Brief\nXYZ 6/21/24 P45,0.9,1")
    roles = {"PX_ASK": "Brief"}
    for layout in (None, "bloomberg-table"):
        assert read(folder, "bid", "ask", date=DAY[1], layout=layout, roles=roles) == BOTH[:1]


@pytest.mark.parametrize("size", [30, 1 << 20])
def test_empty_cells_repeat_the_one_above_if_the_map_says_so(folder, monkeypatch, size):
    monkeypatch.setattr("jtdvol.data.sources.text.BLOCK_CHARS", size)
    rows = "".join(f"2024-03-14,{name},1Y,110\n,,3Y,130\n,,5Y,150\n,,7Y,170\n" for name in "AB")
    folder.write("c.csv", f"date,ticker,tenor,spread_bp\n{rows}")
    assert [len(day.cds) for day in folder.days()] == [1, 1]
    assert folder.noted("down: true")
    roles = {role: {"column": role, "down": True} for role in ("date", "ticker")}
    assert [len(day.cds) for day in folder.days(files={"c.csv": {"roles": roles}})] == [4, 4]
    printed = yaml.safe_load(folder.check(files={"c.csv": {"roles": roles}}).maps)["ingest"]
    assert printed["files"]["c.csv"]["roles"]["date"] == roles["date"]


def test_the_known_layouts_agree_with_the_config_and_with_themselves():
    assert {name for name, layout in LAYOUTS.items() if layout.kind} == set(get_args(LayoutName))
    for name, layout in LAYOUTS.items():
        needed = set(re.findall(r"[\w-]+", " ".join(layout.needs))) - {"ticker_row"}
        assert needed | layout.codes.keys() <= {*roles_of(name), *layout.by_tenor}, name
