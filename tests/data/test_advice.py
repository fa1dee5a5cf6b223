"""What a message advises must work, and must never give rows a wrong name or date."""

import datetime as dt

import pandas as pd
import pytest
import yaml

from jtdvol.errors import InputError

CDS = "date,ticker,tenor,spread_bp\n"
CHAIN = "type,expiry,strike,bid,ask"
QUOTE = "call,2019-06-21,52.5,1.9,2.1"
FAULTY = {
    "no ticker": "Date,1Y,3Y,5Y\n\n3/14/2019,100,150,200",
    "no ticker or date": f"{CHAIN}\n{QUOTE}",
    "unknown names for both": f"Stichtag,Aktie,{CHAIN}\n2019-03-14,XYZ,{QUOTE}",
    "day or month": CDS + "01/02/2019,XYZ,5Y,200",
    "epoch": CDS + "17000,XYZ,5Y,200",
    "unit": CDS + "2019-03-14,XYZ,5Y,0.02",
    "decimal mark": "date;ticker;tenor;spread_bp\n2019-03-14;XYZ;5Y;1,250",
    "tenor's unit": CDS + "2019-03-14,XYZ,6,200",
    "bare tenors": "Date,1Y,5Y\n2019-03-14,2.5,2.4",
    "coupon": "date,ticker,tenor,convspreard\n2019-03-14,XYZ,5Y,0.06",
    "opaque contracts": "Date,CT123456 Curncy,CT654321 Curncy\n2019-03-14,820,820",
    "no security": "Date,PX_LAST\n2019-03-14,50",
    "bloomberg's, undated": "Ticker,Bid,Ask\nXYZ 6/21/19 C45,6.2,6.4",
    "bloomberg's, oddly dated": "Tag,Ticker,Bid,Ask\n2019-03-14,XYZ 6/21/19 C45,6.2,6.4",
    "points": "Date,CFM1U5 Curncy\n2008-09-29,2400\n2008-09-30,48.5",
    "encoding": (CDS + "2019-03-14,É,5Y,200").encode("cp1252"),
    "a missing column": "date,ticker,expiry,type,bid,ask\n2019-03-14,XYZ,2019-06-21,C,1,2",
    "everything": "date,tenor,spread\n01/02/2019,6,2.5",
}


def offers(message):
    """The settings of each line in a message, with its blanks filled in."""
    filled = message.replace("TICKER", "XYZ").replace("YYYY-MM-DD", "2019-03-14")
    return [yaml.safe_load(line.split("; for ")[0]) for line in filled.split("ingest: ")[1:]]


@pytest.mark.parametrize("fault", FAULTY)
def test_every_offered_line_leads_to_a_reading(one_day, fault):
    one_day.write("x.csv", FAULTY[fault])

    def follow(message, seen):
        assert message not in seen
        assert offers(message), message
        assert len(seen) < 2
        for settings in offers(message):
            try:
                one_day.days(**settings)
            except InputError as error:
                follow(str(error), [*seen, message])

    follow(one_day.error(), [])


def test_all_of_a_files_faults_come_at_once(folder):
    folder.write("x.csv", "date,expiry,strike,type,implied_vol,bid\n1/2/2019,soon,50,X,58,1.2.3")
    message = folder.error()
    for words in ("no ticker", "day first", "'soon'", "'X' is not", "implied_vol of 58", "'1.2.3'"):
        assert words in message
    assert [error.split(". Put")[0] for error in folder.check().errors] == [
        message.split(". Put")[0]
    ]


@pytest.mark.parametrize(("name", "day"), [("Aktie", "Stichtag"), ("Firm", "t")])
def test_a_constant_never_overrides_a_column_of_unknown_name(folder, name, day):
    rows = [f"XYZ,2019-03-14,{QUOTE}"] * 300 + [f"ABC,2019-03-15,{QUOTE}"]
    folder.write("c.csv", "\n".join([f"{name},{day},{CHAIN}", *rows]))
    advice = {"columns": {name: "ticker", day: "date"}}
    assert folder.suggestion() == {"files": {"c.csv": advice}}
    constants = {"ticker": "XYZ", "date": "2019-03-14"}
    message = folder.error(files={"c.csv": constants})
    assert f"row 302, column {name}: 'ABC' is not XYZ" in message
    assert f"row 302, column {day}: '2019-03-15' is not 2019-03-14" in message
    found = folder.quotes(**folder.suggestion(files={"c.csv": constants}))
    assert [quote[:2] for quote in found] == [("ABC", "2019-03-15"), ("XYZ", "2019-03-14")]
    dismissed = constants | {"columns": {name: "unused", day: "unused"}}
    assert len(folder.quotes(files={"c.csv": dismissed})) == 1


def test_one_ticker_is_not_given_to_two_companies(folder):
    rows = [f"Xyz Corp,2019-03-14,{QUOTE}"] * 300
    settings = {"files": {"c.csv": {"ticker": "XYZ"}}}
    assert (
        len(folder.write("c.csv", "\n".join([f"Company,date,{CHAIN}", *rows])).days(**settings))
        == 1
    )
    folder.write(
        "c.csv", "\n".join([f"Company,date,{CHAIN}", *rows, f"Abc Inc,2019-03-15,{QUOTE}"])
    )
    assert "'Abc Inc' is not XYZ CORP" in folder.error(**settings)


def test_a_constant_stands_beside_columns_that_hold_something_else(folder):
    others = "Exchange,Moneyness,Last Trade Date,symbol"
    folder.write("c.csv", f"{others},{CHAIN}\nPHLX,OTM,2019-03-11,XYZ_062119C52.5,{QUOTE}")
    found = folder.quotes(files={"c.csv": {"ticker": "XYZ", "date": "2019-03-14"}})
    assert found == [("XYZ", "2019-03-14", 99, 52.5, "C")]


def test_columns_can_be_given_bloomberg_securities(folder):
    folder.write("c.csv", "Date,XYZ,ABC\n3/14/2019,200,120\n3/15/2019,201,#N/A N/A")
    assert "its columns (Date, XYZ, ABC) fit no layout" in folder.error()
    columns = {name: f"{name} CDS USD SR 5Y D14 Corp" for name in ("XYZ", "ABC")}
    curves = folder.curves(files={"c.csv": {"columns": columns}})
    assert [curve[60] for curve in curves.values()] == [120, 200, 201]


@pytest.mark.parametrize(
    "text",
    [
        CDS + "soon,ABC,5Y,200",
        CDS + "2099-01-01,ABC,5Y,200",
        "date,ticker,close\n2019-03-14,CFM1U5 Curncy,200",
        (CDS + "2019-03-14,É,5Y,200").encode("cp1252"),
        "ticker,tenor,spread_bp\nABC,5Y,200",
        "Ticker,Bid,Ask\nABC 6/21/19 C45,6.2,6.4",
        "Date,ABC CDS USD SR 5Y Corp\n2019-03-14,0.02\n2019-03-15,junk",
        "Date,ABC CDS USD SR 5Y Corp\n01/02/2019,200",
        "Date,CT123456 Curncy,ES1 Index\n2019-03-14,820,1250",
    ],
)
def test_a_name_that_was_not_selected_never_stops_a_run(one_day, text):
    expected = one_day.bits()
    assert one_day.write("x.csv", text).error()
    assert one_day.bits(tickers=["GM"]) == expected


def test_a_count_of_days_is_asked_about_unless_only_excel_fits(folder):
    folder.write("c.csv", CDS + "21622,XYZ,5Y,200")
    choices = folder.choices()
    assert list(choices) == ["2019-03-14 as in SAS or Stata", "2029-03-14 as in R or Unix"]
    assert folder.day(**choices["2019-03-14 as in SAS or Stata"]).date == dt.date(2019, 3, 14)
    folder.write("c.csv", CDS + "22648,XYZ,5Y,200\n43538,XYZ,5Y,200")
    assert [str(day.date) for day in folder.days()] == ["1962-01-02", "2019-03-14"]


@pytest.mark.parametrize(("count", "date"), [(39156, "2007-03-15"), (21622, "2019-03-14")])
def test_statas_bare_counts_may_be_its_own_or_excels(folder, count, date):
    table = pd.DataFrame({"date": [count], "ticker": "F", "tenor": "5Y", "parspread": 0.05})
    table.to_stata(folder.path("a.dta"))
    assert str(folder.day().date) == date


def test_a_date_far_in_the_future_is_refused(folder):
    folder.write("c.csv", CDS + "2019-03-14,XYZ,5Y,200\n2091-03-15,XYZ,5Y,200")
    assert (
        "row 3, column date: '2091-03-15' is read as 2091-03-15, which lies far" in folder.error()
    )


def test_a_value_that_an_offered_line_repeats_is_written_out(folder):
    assert "[2008-09-30, 2008-09-30]" in folder.write("x.csv", FAULTY["points"]).error()
