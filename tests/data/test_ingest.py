import datetime as dt
import hashlib
import json
import subprocess
import sys

import pytest
import yaml
from pydantic import ValidationError

from jtdvol.data import store
from jtdvol.data.settings import IngestSettings

NO_TICKER = "date,tenor,spread_bp\n2005-11-08,5Y,400\n"


def test_the_audit_is_saved_and_equals_the_check(one_day):
    one_day.write("SYNTHETIC.txt", "Made up.").write("paper.pdf", b"%PDF-1.4").write(
        "~$a.xlsx", b"\5"
    )
    before = {path: path.read_bytes() for path in one_day.raw.iterdir()}
    one_day.days()
    saved = json.loads((one_day.out / "audit.json").read_text())
    assert saved == one_day.audit.to_dict() == one_day.check().to_dict()
    assert (one_day.out / "audit.txt").read_text() == one_day.audit.text()
    assert saved["format_version"] == 1
    content = before[one_day.raw / "cds.csv"]
    assert saved["files"][0] | {"sheets": None} == {
        "path": "cds.csv",
        "sha256": hashlib.sha256(content).hexdigest(),
        "bytes": len(content),
        "layout": "plain-cds",
        "rows": 2,
        "sheets": None,
    }
    assert [item["path"] for item in saved["ignored"]] == ["SYNTHETIC.txt", "paper.pdf", "~$a.xlsx"]
    assert saved["coverage"][0]["complete"] == 1
    assert saved["missing"] == [
        "GM: fewer than 3 CDS tenors on every day",
        "GM: options but no dividend information (the yield is zero) on every day",
    ]
    assert {path: path.read_bytes() for path in one_day.raw.iterdir()} == before


def test_check_lists_every_fault_and_one_line_mends_them(one_day):
    one_day.write("a: 'x'.csv", NO_TICKER)
    one_day.write("b.csv", "date,ticker,tenor,spread_bp\n01/02/2006,F,5Y,400\n")
    settings = {"secids": {1: "A"}}
    audit = one_day.check(**settings)
    assert [error.split(".csv")[0] for error in audit.errors] == ["a: 'x'", "b"]
    assert all(line in audit.text() for line in (*audit.errors, audit.suggested_config))
    assert [entry["ticker"] for entry in audit.coverage] == ["GM"]
    edited = audit.suggested_config.replace("TICKER", "DAL").replace("dmy or mdy", "mdy")
    mended = yaml.safe_load(edited)["ingest"]
    assert mended["secids"] == {1: "A"}
    assert [day.ticker for day in one_day.days(**mended)] == ["DAL", "F", "GM"]


def test_check_counts_nothing_from_a_file_refused_at_its_end(one_day):
    one_day.write("x.csv", "date,ticker,tenor,spread_bp\n2005-11-08,F,5Y,0.04\n")
    audit = one_day.check()
    assert len(audit.errors) == 1
    assert audit.tables["cds"] == {"read": 2, "kept": 2}
    assert [entry["ticker"] for entry in audit.coverage] == ["GM"]


def test_a_folder_without_quotes_says_what_it_has(folder):
    assert "no option or CDS quotes; it holds no files" in folder.error()
    folder.write("s.csv", "date,ticker,close\n2005-11-08,GM,25\n")
    folder.write("f.csv", "secid,date,expiration,forwardprice\n105175,20051108,20051217,25\n")
    assert "f.csv (fwdprd, 1 rows), s.csv (plain-spot, 1 rows)" in folder.error()
    folder.raw = folder.raw / "absent"
    assert "no such folder" in folder.error()


def test_cds_alone_is_enough(folder):
    day = folder.write("c.csv", NO_TICKER).day(files={"*.csv": {"ticker": "dal"}})
    assert (day.ticker, day.spot, day.rates, len(day.options)) == ("DAL", None, None, 0)
    assert list(day.cds.spread) == [0.04]


def test_filters_skip_rows_unparsed_and_change_no_day(one_day):
    expected = one_day.bits()
    one_day.write(
        "more.csv",
        "date,ticker,tenor,spread_bp\n2005-11-08,F,5Y,junk\n2005-11-07,GM,5Y,junk\n"
        "2005-11-09,GM,5Y,junk\n2005-11-10,GM,5Y,junk\n",
    )
    period = {"start": dt.date(2005, 11, 8), "end": dt.date(2005, 11, 9)}
    assert one_day.bits(tickers=["gm", "IBM"], skip_dates=["2005-11-09"], **period) == expected
    assert one_day.dropped("cds") == {
        "ticker not selected": 1,
        "outside the period": 2,
        "listed under skip_dates": 1,
    }
    assert "IBM: no option or CDS quotes" in one_day.audit.missing
    assert "Tickers seen: F, GM" in one_day.error(tickers=["IBM"])


def test_an_override_of_no_file_is_an_error(one_day):
    assert "'cds.cvs' matches no file" in one_day.error(files={"cds.cvs": {"ignore": True}})


def test_a_folder_can_be_ignored_and_a_later_key_wins(one_day):
    one_day.write("old/[1].csv", NO_TICKER).write("old/2.csv", NO_TICKER)
    assert len(one_day.days(files={"old": {"ignore": True}})) == 1
    days = one_day.days(files={"old/": {"ticker": "A"}, "old/[1].csv": {"ticker": "B"}})
    assert [day.ticker for day in days] == ["A", "B", "GM"]


def test_a_failed_run_keeps_the_last_store_and_a_new_one_replaces_it(one_day):
    one_day.days(shards=4)
    one_day.write("bad.csv", NO_TICKER).error()
    assert len(store.list_days(one_day.out)) == 1
    one_day.days(files={"bad.csv": {"ignore": True}})
    assert sorted(path.name for path in one_day.out.iterdir()) == [
        *("audit.json", "audit.txt", "days-0000.parquet", "returns.parquet", "store.json")
    ]


def test_output_inside_the_raw_folder_is_not_read_back(one_day):
    one_day.out = one_day.raw / "out"
    assert one_day.bits() == one_day.bits()
    assert not one_day.audit.ignored


@pytest.mark.parametrize(
    "bad",
    [
        {"file": {}},
        {"files": {"a": {"encoding": "rot13"}}},
        {"files": {"a": {"units": {"rate": "bps"}}}},
        {"bloomberg_cds": {"CT123456": "GM"}},
        {"secids": {1: " "}},
    ],
)
def test_settings_refuse_nonsense(bad):
    with pytest.raises(ValidationError):
        IngestSettings(**bad)


def test_settings_are_documented_and_survive_json():
    settings = IngestSettings(secids={7: "a"}, files={"a": {"date": "2005-11-08"}})
    assert IngestSettings.model_validate_json(settings.model_dump_json()) == settings
    assert all(field.description for field in IngestSettings.model_fields.values())


def test_slow_imports_are_avoided(one_day):
    one_day.days()
    code = """
import sys, pathlib
raw, out = map(pathlib.Path, sys.argv[1:])
from jtdvol.data.settings import IngestSettings
assert "numpy" not in sys.modules
from jtdvol.data import store
next(store.load_days(out, 0)), store.load_returns(out, "GM"), store.list_days(out)
assert "jtdvol.data.readers" not in sys.modules
from jtdvol.data.ingest import ingest
ingest(raw, out, IngestSettings(), shards=2)
assert "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code, one_day.raw, one_day.out], check=True)
