"""A list of records in JSON is a table, and other JSON is left alone."""

import gzip
import json
import zipfile

import pytest

RECORDS = [
    {"date": "2025-05-14", "ticker": "XYZ", "tenor": "1Y", "spread_bp": 61.125, "note": None},
    {"spread_bp": "102.5", "tenor": "5Y", "ticker": "XYZ", "date": "2025-05-14", "tags": [1, 2]},
]
CURVES = {("XYZ", "2025-05-14"): {12: 61.125, 60: 102.5}}
TEXT, PRETTY = json.dumps(RECORDS), json.dumps(RECORDS, indent=2)
FORMS = {
    "line.json": TEXT.encode(),
    "pretty.JSON": PRETTY.replace("\n", "\r\n").encode("utf-8-sig"),
    "wide.json": PRETTY.encode("utf-16"),
    "unmarked.json": PRETTY.encode("utf-16-le"),
    "saved.txt": TEXT.encode(),
    "no-extension": PRETTY.encode(),
    "packed.json.gz": gzip.compress(TEXT.encode()),
    "wrapped.json": json.dumps({"ok": True, "errors": [], "result": {"rows": RECORDS}}).encode(),
    "lines.jsonl": "\n".join(map(json.dumps, RECORDS)).encode(),
    "appended.json": "".join(json.dumps([record, None]) for record in RECORDS).encode(),
}


@pytest.mark.parametrize("name", FORMS)
def test_records_are_read_however_they_were_saved(folder, name):
    assert folder.write(name, FORMS[name]).curves() == CURVES


def test_records_are_read_inside_a_zip(folder):
    with zipfile.ZipFile(folder.path("days.zip"), "w") as archive:
        archive.writestr("day.json", TEXT)
    assert folder.curves() == CURVES


def test_a_map_reads_another_vendors_records(folder):
    records = [{"lz": one["tenor"], "kurs": {"mitte": one["spread_bp"]}} for one in RECORDS]
    folder.write("v.json", json.dumps({"date": "2025-05-14", "firma": "XYZ", "daten": records}))
    roles = {"ticker": {"title": "firma;(.*)"}, "tenor": "lz", "spread": "kurs.mitte"}
    assert folder.curves(files={"v.json": {"layout": "plain-cds", "roles": roles}}) == CURVES


def test_a_number_keeps_its_point_beside_text_with_decimal_commas(folder):
    assert folder.write("c.json", TEXT.replace("102.5", "102,5")).curves() == CURVES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRETTY.replace('"5Y",', '"5Y"'), "c.json, line 12, column 5: is not valid JSON"),
        (TEXT[:-30], "c.json, line 1, column "),
        (TEXT.replace('"', "'"), "c.json, line 1, column 3: is not valid JSON"),
        (TEXT.replace('"note"', '"tenor": "1Y", "note"'), "has the key 'tenor' twice"),
        (TEXT.replace("102.5", "wide"), "c.json, row 3, column spread_bp: 'wide' is not a number"),
    ],
)
def test_faulty_market_data_stops_the_run(folder, text, message):
    assert message in folder.write("c.json", text).error()


def test_the_limits_apply(folder):
    folder.write("c.json.gz", gzip.compress((TEXT + " " * 1_500_000).encode()))
    assert "1.5 MB, over the limit of 1 MB" in folder.error(max_sheet_mb=1)
    assert folder.curves(**folder.suggestion(max_sheet_mb=1)) == CURVES
    assert "has 6 columns, over the limit" in folder.error(max_columns=5)


MANIFEST = json.dumps([{"file": "a.csv", "date": "2025-05-14", "rows": n} for n in range(20)])
STRAYS = {
    "manifest.json": MANIFEST,
    "cut-manifest.json": MANIFEST[:-9],
    "large-manifest.json": MANIFEST + " " * 1_500_000,
    "settings.json": '{\n// mine\n"strike": 5, "rules": [{"bid": 1}],}',
    "holdings.json": '[{"ticker": "GM", "close": 3, "shares": 9}]',
    "truth.json": '[{"ticker": "GM", "date": "2005-11-08", "close": 3}]',
    "several.json": json.dumps({"a": RECORDS, "b": RECORDS}),
    "deep.json": '[{"a":' * 20_000,
    "empty.json": "",
    "none.json": "[]",
    "table.json": "date,ticker,close\n2005-11-08,GM,3\n",
}


@pytest.mark.parametrize("name", STRAYS)
def test_other_json_is_ignored(one_day, name):
    before, notes = one_day.bits(), one_day.audit.notes
    assert one_day.write(name, STRAYS[name]).bits(max_sheet_mb=1) == before
    assert [item["path"] for item in one_day.audit.ignored] == [name]
    assert one_day.audit.notes == notes


def test_a_table_may_start_with_a_line_of_json(folder):
    folder.write(
        "c.csv", '{"from": [{"desk": "a"}]}\ndate,ticker,tenor,spread_bp\n2025-05-14,XYZ,5Y,90'
    )
    assert folder.curves() == {("XYZ", "2025-05-14"): {60: 90}}
