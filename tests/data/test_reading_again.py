"""The cache of parsed files, and reading on several cores. Neither may change a byte."""

import datetime as dt
import os
import zipfile

import pytest

from jtdvol.data import store
from jtdvol.data.canonical import collector
from jtdvol.data.ingest import ingest
from jtdvol.data.readers import file, harvest, workers
from jtdvol.data.settings import IngestSettings
from jtdvol.data.sources import text
from jtdvol.errors import InputError

OPPRCD = "secid,date,exdate,cp_flag,strike_price,impl_volatility,ss_flag\n"


def month(number, secids=(9, 7)):
    return OPPRCD + "".join(
        f"{secid},2005{number:02}{day},20060617,P,{strike}000,{vol},{strike // 30}\n"
        for day in (14, 15, 16)
        for secid in secids
        for strike, vol in ((20, 0.5), (25, 0), (27, f"0.{day}"), (30, 0.4))
    )


@pytest.fixture
def study(one_day, monkeypatch):
    """Files that spill, share days, need names from one another, and lie in an archive."""
    monkeypatch.setattr(collector, "RUN_ROWS", 10)
    monkeypatch.setattr(collector, "SHORTEST_RUN", 5)
    monkeypatch.setattr(text, "BLOCK_CHARS", 200)
    monkeypatch.setattr(workers, "WORTH_SHARING_BYTES", 0)
    one_day.write("01.csv", month(1)).write("02.csv", month(2, (7, 9))).write("notes.md", "Notes")
    one_day.write("names.csv", "secid,effect_date,ticker\n7,19960102,Z\n9,19960102,A\n")
    with zipfile.ZipFile(one_day.path("z.zip"), "w") as archive:
        archive.writestr("a.csv", month(2, (9,)))
        archive.writestr("b.csv", "date,tenor,spread_bp,ticker\n2005-01-14,5Y,400,A\n")
    return one_day


def run(folder, cached=True, settings=None, **keywords):
    """The bytes of all that is written, and the files that were parsed."""
    lines = []
    cache = folder.out.with_name("cache") if cached else None
    settings = IngestSettings(**settings or {})
    ingest(folder.raw, folder.out, settings, shards=2, log=lines.append, cache=cache, **keywords)
    parsed = {line.split(":")[0].split("/")[0] for line in lines[:-1] if "the cache" not in line}
    return {path.name: path.read_bytes() for path in folder.out.iterdir()}, parsed


def entries(folder):
    return sorted(folder.out.with_name("cache").iterdir())


def test_the_cache_and_the_cores_change_no_byte(study):
    expected, everything = run(study, cached=False)
    assert {day[0] for day in store.list_days(study.out)} == {"A", "GM", "Z"}
    assert run(study, cached=False, cores=3) == (expected, everything)
    assert run(study, cores=2) == (expected, everything)
    assert run(study) == run(study, cores=2) == (expected, set())
    assert len(entries(study)) == len(everything) == 8


def test_files_are_parsed_in_other_processes_only_if_they_are_large(study, monkeypatch, tmp_path):
    def recognise(reading, original=file.recognise):
        (tmp_path / str(os.getpid())).touch()
        return original(reading)

    monkeypatch.setattr(file, "recognise", recognise)
    run(study, cached=False, cores=2)
    assert any(tmp_path.iterdir())
    assert not (tmp_path / str(os.getpid())).exists()
    monkeypatch.setattr(workers, "WORTH_SHARING_BYTES", 1 << 20)
    run(study, cached=False, cores=2)
    assert (tmp_path / str(os.getpid())).exists()


def test_an_unchanged_file_is_not_opened_as_a_table(study, monkeypatch):
    run(study)
    monkeypatch.setattr(file, "recognise", lambda reading: pytest.fail(reading.sheet.name))
    assert not run(study)[1]


def edit_keeping_size_and_time(folder):
    path = folder.path("01.csv")
    status = path.stat()
    path.write_text(path.read_text().replace("0.5", "0.6"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def rename_from_february(folder):
    folder.write("more names.csv", "secid,effect_date,ticker\n7,20050215,Y\n")


@pytest.mark.parametrize(
    ("change", "settings", "parsed"),
    [
        (lambda folder: folder.write("03.csv", month(3)), {}, {"03.csv"}),
        (edit_keeping_size_and_time, {}, {"01.csv"}),
        (rename_from_february, {}, {"more names.csv", "02.csv"}),
        (lambda folder: folder.path("names.csv").unlink(), {}, {"01.csv", "02.csv", "z.zip"}),
        (None, {"files": {"z.zip/b.csv": {"units": {"spread": "percent"}}}}, {"z.zip"}),
        (None, {"files": {"01.csv": {"ignore": True}}}, set()),
        (None, {"default_exercise": "european"}, set()),
    ],
    ids=["appended", "edited", "renamed", "unnamed", "override", "ignored", "assembly"],
)
def test_only_what_a_change_touches_is_parsed_again(study, change, settings, parsed):
    before, _ = run(study)
    if change:
        change(study)
    after, again = run(study, settings=settings)
    assert again == parsed
    assert before != after == run(study, cached=False, settings=settings)[0]


@pytest.mark.parametrize(
    "keywords",
    [{"tickers": ["A"]}, {"end": dt.date(2005, 1, 15)}, {"settings": {"secids": {7: "Q"}}}],
)
def test_another_selection_or_setting_reads_all_again_and_prunes(study, keywords):
    _, everything = run(study)
    old, own = entries(study), study.out.with_name("cache") / "mine.rows"
    own.touch()
    assert run(study, **keywords) == (run(study, cached=False, **keywords)[0], everything)
    assert set(entries(study)) & {*old, own} == {own}


def test_other_reader_code_reads_all_again(study, monkeypatch):
    _, everything = run(study)
    monkeypatch.setattr(harvest, "_code_hash", lambda: "edited")
    assert run(study)[1] == everything


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:-1],
        lambda content: bytes([content[0] ^ 1]) + content[1:],
        lambda content: content.replace(b"jtdvol-rows 1", b"jtdvol-rows 2"),
    ],
    ids=["empty", "cut", "one bit", "another version"],
)
def test_a_damaged_entry_is_read_again(study, damage):
    expected = run(study)
    for entry in entries(study):
        entry.write_bytes(damage(entry.read_bytes()))
    assert run(study) == expected
    assert not run(study)[1]


def test_a_fault_reads_the_same_from_another_process_and_finished_files_are_kept(study):
    study.write("x.csv", "date,ticker,tenor,spread_bp\n01/02/2006,F,5Y,400\n")
    with pytest.raises(InputError) as caught:
        run(study, cores=2)
    assert str(caught.value) == study.error()
    mended = {"files": {"x.csv": {"date_order": "dmy"}}}
    assert run(study, settings=mended)[1] == {"x.csv", "01.csv", "02.csv", "z.zip"}


def test_each_files_dropped_rows_keep_their_reasons_and_places(folder):
    folder.write("a.csv", f"{OPPRCD}7,20051108,20060617,P,20000,0.5,1\n")
    folder.write("b.csv", f"{OPPRCD}\n7,20051108,20051001,P,20000,0.5,0\n").days()
    assert {entry["reason"]: entry["examples"] for entry in folder.audit.dropped} == {
        "non-standard contract": ["a.csv, row 2"],
        "expires on or before the quote date": ["b.csv, row 3"],
    }


def test_a_blank_ticker_is_named_by_a_later_file(folder):
    folder.write("a.csv", f"ticker,{OPPRCD},7,20051108,20060617,P,20000,0.5,0\n")
    assert folder.write("b.csv", "secid,ticker\n7,Z\n").day().ticker == "Z"


def test_a_cache_inside_the_raw_folder_is_not_read_as_data(one_day):
    for _ in range(2):
        audit = ingest(
            one_day.raw, one_day.out, IngestSettings(), shards=1, cache=one_day.raw / "c"
        )
    assert (len(audit.files), audit.ignored) == (4, [])


def test_an_untouched_file_is_not_even_opened_and_a_touched_one_is_not_parsed(study, monkeypatch):
    monkeypatch.setattr(file, "CLOCK_TICK_NS", 0)
    expected, hashed, real = run(study)[0], [], file.harvest.fingerprint
    monkeypatch.setattr(file.harvest, "fingerprint", lambda path: hashed.append(path) or real(path))
    os.utime(touched := next(study.raw.glob("*.csv")), (1, 1))
    assert run(study) == (expected, set())
    assert hashed == [touched]
