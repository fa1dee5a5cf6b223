import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pyarrow.parquet as pq
import pytest

from jtdvol.cli import main
from jtdvol.config.ingest import IngestSettings
from jtdvol.data import store
from jtdvol.data.ingest import check, ingest
from jtdvol.download import folder as folder_module
from jtdvol.download import server as server_module
from jtdvol.download.record import read_record


def rows(folder, table):
    frame = pd.concat(map(pd.read_parquet, sorted(folder.glob(f"{table}/*.parquet"))))
    return frame.sort_values(list(frame)).reset_index(drop=True)


def files(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for p in folder.rglob("*")
        if p.suffix != ".json" and p.is_file()
    }


def days(folder, out):
    ingest(folder, out, IngestSettings(), shards=1)
    return {(day.ticker, str(day.date)): day for day in store.load_days(out, 0)}


def test_the_study_gives_the_same_tables_as_from_the_files(wrds, raw, market, run_scripts, capsys):
    wrds.download(raw)
    downloaded = run_scripts(then=["write_tables"])
    # WRDS states no style of exercise, and the study then takes a stock's options as American.
    plain = market | {"options": market["options"].assign(exercise="american")}
    from_files = run_scripts(plain, then=["write_tables"], name="files")
    # These count the rows on reading, and name the source of the dividends.
    (from_files / "tables" / "attrition.csv").unlink()
    ours, theirs = (pd.read_csv(run / "days.csv") for run in (downloaded, from_files))
    assert list(ours.status) == ["ok"] * 20
    assert set(ours.dividend_source) == {"forwards"}
    theirs = theirs.drop(columns=["dividend_source", "rows_dropped_on_reading"])
    theirs.to_csv(from_files / "days.csv", index=False)
    status = main(["verify", str(downloaded), str(from_files), "--atol", "1e-6", "--rtol", "1e-6"])
    assert status == 0, capsys.readouterr().out


def test_the_record_has_the_links_and_each_query_with_its_time_and_rows(wrds, raw, market):
    printed = wrds.download(raw)
    assert "F: RED code 3H98A7, Ford Mtr Co [F], 2004-12-27 to 2005-01-07 (CUSIP" in printed
    assert "GM: secid 105175, GENERAL MOTORS CORP, 1996-01-02 to 2009-07-14" in printed
    record = read_record(raw)
    assert record.finished
    assert {t: link.redcode.id for t, link in record.links.items()} == {
        "GM": "OLDGM1",
        "F": "3H98A7",
    }
    counts = pd.DataFrame(piece.rows for piece in record.pieces if piece.table == "opprcd").sum()
    assert dict(counts) == dict(market["options"].ticker.value_counts())
    with wrds.postgres.admin(wrds.name) as connection:
        for piece in record.pieces:
            again = connection.execute(piece.sql, piece.parameters).fetchall()
            saved = pq.read_table(raw / piece.file).to_pylist() if piece.file else []
            assert again == [tuple(row.values()) for row in saved]
            assert abs(pd.Timestamp.now("UTC") - piece.time) < pd.Timedelta(minutes=10)


def test_dividends_are_those_known_by_the_end_and_stand_in_for_missing_forwards(
    wrds, raw, tmp_path
):
    wrds.sql("DROP TABLE optionm_all.fwdprd2005 CASCADE")
    assert "fwdprd2005 is not to be had" in wrds.download(raw)
    assert sorted(map(str, rows(raw, "distrd").ex_date)) == [
        "2004-10-28",
        "2004-11-08",
        "2005-02-08",
    ]
    read = days(raw, tmp_path / "out")
    assert read["GM", "2004-12-31"].dividend_source == "forwards"
    assert read["GM", "2005-01-03"].dividend_source == "dividends"


def test_units_hold_for_rates_near_zero_and_spreads_near_default(wrds, raw, tmp_path):
    wrds.sql(
        "UPDATE optionm_all.zerocd SET rate = 0.05; UPDATE markit_cds.cds2005 SET parspread = 1.5"
    )
    wrds.download(raw)
    day = days(raw, tmp_path / "out")["GM", "2005-01-03"]
    assert set(day.cds.spread) == {1.5}
    assert day.rates.discount(1.0) == pytest.approx(0.9995, abs=1e-6)


def test_growing_the_period_and_the_list_fetches_only_what_is_missing(wrds, raw, tmp_path):
    wrds.download(raw, "--tickers", "GM", "--start", "2004-12-30", "--end", "2005-01-04")
    before = files(raw)
    wrds.download(raw)
    assert before.items() < files(raw).items()
    wrds.download(whole := tmp_path / "whole")
    for table in ("opprcd", "secprd", "fwdprd", "distrd", "zerocd", "cds"):
        pd.testing.assert_frame_equal(rows(raw, table), rows(whole, table))
    record = read_record(raw)
    assert "Nothing was missing" in wrds.download(raw)
    assert read_record(raw) == record


def test_days_after_the_vendors_last_are_fetched_once_they_come(wrds, raw, market):
    wrds.sql(
        "CREATE TABLE later AS SELECT * FROM optionm_all.opprcd2005 WHERE date > '2005-01-04';"
        "DELETE FROM optionm_all.opprcd2005 WHERE date > '2005-01-04'"
    )
    assert "IvyDB US ends on 2005-01-04" in wrds.download(raw)
    wrds.sql("INSERT INTO optionm_all.opprcd2005 SELECT * FROM later")
    wrds.download(raw)
    assert len(rows(raw, "opprcd")) == len(market["options"])


def test_rows_arrive_in_batches_through_a_cursor_on_the_server(wrds, raw, monkeypatch):
    monkeypatch.setattr(server_module, "BATCH_ROWS", 400)
    wrds.sql(f"ALTER DATABASE {wrds.name} SET log_statement = 'all'")
    wrds.download(raw)
    for path in raw.glob("opprcd/*"):
        metadata = pq.read_metadata(path)
        assert metadata.row_group(0).num_rows == 400 < metadata.num_rows
    assert "FETCH FORWARD 400" in wrds.postgres.log.read_text()


# Bytes of answers, which end part of the way through the last query.
INTO_THE_OPTIONS = 400_000


def test_a_dropped_connection_is_made_again_and_the_files_are_the_same(
    wrds, raw, tmp_path, monkeypatch
):
    monkeypatch.setattr(server_module, "BATCH_ROWS", 100)
    wire = wrds.wire(INTO_THE_OPTIONS)
    assert "connection was lost" in wrds.download(raw, host=str(wire.folder))
    assert wire.connections == 2
    wrds.download(whole := tmp_path / "whole")
    assert files(raw) == files(whole)


def test_a_connection_that_keeps_dropping_is_given_up(wrds, raw):
    wire = wrds.wire(100_000, times=99)
    assert "Run the same command again" in wrds.download(raw, host=str(wire.folder), status=2)
    assert wire.connections < 10
    assert not read_record(raw).finished
    assert not list(raw.glob("opprcd/*"))


def test_a_login_that_fails_after_a_drop_is_not_repeated(wrds, raw):
    def expire():
        wrds.sql(f"ALTER ROLE {wrds.user} VALID UNTIL '2000-01-01'")

    try:
        wire = wrds.wire(INTO_THE_OPTIONS, then=expire)
        assert "login was refused" in wrds.download(raw, host=str(wire.folder), status=2)
    finally:
        wrds.sql(f"ALTER ROLE {wrds.user} VALID UNTIL 'infinity'")
    assert wrds.logins() == (1, 1)


def test_a_killed_download_is_seen_as_unfinished_and_resumes(wrds, raw, tmp_path, capsys):
    wire = wrds.wire(INTO_THE_OPTIONS, stall=True)
    command = wrds.command(raw, host=str(wire.folder))
    code = "import sys; from jtdvol.cli import main; main(sys.argv[1:])"
    process = subprocess.Popen([sys.executable, "-c", code, *command], stdin=subprocess.DEVNULL)
    try:
        assert wire.failed.wait(120)
        assert "another download is writing" in wrds.download(raw, status=2)
    finally:
        process.send_signal(signal.SIGKILL)
        process.wait()
    assert list(raw.glob("opprcd/.*.partial"))
    assert main(["check", str(raw)]) == 0
    assert "download has not finished" in capsys.readouterr().err
    assert "Ran 1 query" in wrds.download(raw)
    wrds.download(whole := tmp_path / "whole")
    assert files(raw) == files(whole)
    assert main(["check", str(raw)]) == 0
    assert not capsys.readouterr().err


def test_a_full_disk_names_the_file_and_loses_nothing(wrds, raw, tmp_path, monkeypatch):
    def full(path):
        if path.parent.name == "opprcd":
            raise OSError(28, os.strerror(28))
        return hashed(path)

    with monkeypatch.context() as patch:
        hashed = folder_module.sha256
        patch.setattr(folder_module, "sha256", full)
        assert "opprcd/2004-12-27_2004-12-31" in wrds.download(raw, status=2)
    assert "Ran 2 queries" in wrds.download(raw)


def test_a_removed_file_is_fetched_again_and_a_changed_or_unlisted_one_is_left_alone(wrds, raw):
    wrds.download(raw)
    before, path = files(raw), min(raw.glob("cds/*"))
    path.write_bytes(b"edited")
    assert f"{path}: has changed" in wrds.download(raw, status=2)
    assert path.read_bytes() == b"edited"
    path.unlink()
    assert "Ran 1 query" in wrds.download(raw)
    (raw / "download.json").write_text(json.dumps({"format_version": 99}))
    assert "newer jtdvol" in wrds.download(raw, status=2)
    (raw / "download.json").write_text("[")
    assert "is damaged" in wrds.download(raw, status=2)
    (raw / "download.json").unlink()
    assert "is not listed" in wrds.download(raw, status=2)
    assert files(raw) == before


def revoke(wrds, schema):
    """The schema's tables, and their views, stay in the catalogue."""
    view = {"markit_cds": "markit.cds2004, markit.cds2005", "markit_red": "markit.redent"}
    views = view.get(schema, "ALL TABLES IN SCHEMA optionm")
    wrds.sql(
        f"REVOKE USAGE ON SCHEMA {schema} FROM {wrds.user}; REVOKE ALL ON {views} FROM {wrds.user}"
    )


@pytest.mark.parametrize(
    ("fault", "flags", "advice"),
    [
        ("optionm_all", [], "representative for OptionMetrics"),
        ("markit_cds", [], "representative for Markit CDS, or add --no-cds"),
        ("", ["--end", "2006-01-05"], "run from 2003 to 2005. Change --start or --end"),
        (
            "",
            ["--start", "2005-06-01", "--end", "2005-06-30"],
            "ends on 2005-01-07; give an earlier",
        ),
        (
            "ALTER TABLE optionm_all.opprcd2005 DROP ss_flag CASCADE",
            [],
            "opprcd2005 has no column ss_flag",
        ),
        ("DROP TABLE optionm_all.zerocd CASCADE", [], "no table optionm_all.zerocd. Upgrade"),
        ("DROP SCHEMA optionm_all, optionm CASCADE", [], "Check that --dsn"),
    ],
)
def test_what_the_server_lacks_is_said_before_anything_is_written(wrds, raw, fault, flags, advice):
    if fault:
        wrds.sql(fault) if " " in fault else revoke(wrds, fault)
    assert advice in wrds.download(raw, *flags, status=2)
    assert not raw.exists()


def test_the_views_serve_and_a_spare_column_may_be_missing(wrds, raw, market):
    wrds.sql(
        f"REVOKE USAGE ON SCHEMA optionm_all FROM {wrds.user};"
        "ALTER VIEW optionm.opprcd2005 RENAME contract_size TO other"
    )
    assert "optionm.opprcd2005 has no contract_size" in wrds.download(raw)
    assert check(raw, IngestSettings()).tables["options"]["read"] == len(market["options"])


def test_an_account_without_markit_adds_the_curves_later(wrds, raw):
    wrds.download(raw, "--no-cds")
    assert not (raw / "cds").exists()
    assert "Ran 2 queries" in wrds.download(raw)


def test_without_red_the_firms_are_linked_by_ticker_and_name(wrds, raw, tmp_path):
    wrds.download(whole := tmp_path / "whole")
    revoke(wrds, "markit_red")
    assert "no Markit RED tables" in wrds.download(raw)
    reasons = {ticker: link.redcode.by for ticker, link in read_record(raw).links.items()}
    assert reasons == {"GM": "name", "F": "ticker, name"}
    assert files(raw) == files(whole)


def test_doubt_stops_the_download_until_the_user_chooses(wrds, raw):
    wrds.sql("UPDATE optionm_all.secnmd SET effect_date = '2005-01-05' WHERE secid = 144671")
    printed = wrds.download(raw, status=2)
    assert "--secid GM=105175  GENERAL MOTORS CORP" in printed
    assert "--secid GM=144671  GENERAL MOTORS CO," in printed
    assert not raw.exists()
    assert "GM was left out" in wrds.download(raw, "--skip-unlinked")
    assert set(rows(raw, "opprcd").ticker) == {"F"}
    wrds.download(raw, "--secid", "gm=105175", "--end", "2005-01-06")
    # The choice is remembered when the period grows, and cannot be changed under the rows.
    wrds.download(raw)
    before = files(raw)
    assert "would mix" in wrds.download(raw, "--secid", "GM=144671", status=2)
    assert "would mix" in wrds.download(raw, "--redcode", "F=FMCRED", status=2)
    assert files(raw) == before


def test_a_chosen_entity_goes_under_the_stocks_ticker(wrds, raw, tmp_path):
    (tmp_path / "firms.csv").write_text("ticker,secid,redcode\nF,,FMCRED\nSHOP,101310,MILLS1\n")
    wrds.download(raw, "--tickers-file", tmp_path / "firms.csv")
    read = days(raw, tmp_path / "out")
    assert set(read["F", "2005-01-03"].cds.spread) == {0.0123}
    assert read["SHOP", "2005-01-03"].spot == 1


def test_a_secid_that_the_study_names_otherwise_is_refused(wrds, raw):
    printed = wrds.download(raw, "--tickers", "MTLQQ", "--secid", "MTLQQ=105175", status=2)
    assert "--tickers GM --secid GM=105175" in printed


def test_a_ticker_stays_text(wrds, raw):
    odd = "X');DROP/**/TABLE/**/optionm_all.zerocd;--%s/../"
    assert "never had this ticker" in wrds.download(raw, "--tickers", odd, status=2)
    wrds.download(raw, "--tickers", odd, "--secid", f"{odd}=101310", "--no-cds")
    assert set(rows(raw, "opprcd").ticker) == {odd.upper()}
    record = read_record(raw)
    assert not any("DROP" in query.sql for query in (*record.pieces, *record.lookups))


def test_a_dry_run_prints_what_is_then_sent_and_connects_to_nothing(wrds, raw):
    printed = wrds.download(raw, "--dry-run")
    assert '"ids": ["<secid of F>", "<secid of GM>"]' in printed
    assert wrds.logins() == (0, 0)
    assert not raw.exists()
    wrds.download(raw)
    record = read_record(raw)
    sent = [query.sql for query in (*record.lookups, *record.pieces)]
    statements = [part.split("\n", 1)[1].rstrip(";\n") for part in printed.split("\n\n")[1:]]
    assert statements == sent
    assert "opprcd" not in wrds.download(raw, "--dry-run")


@pytest.mark.workflow
def test_one_command_downloads_the_papers_firms_runs_the_study_and_can_be_shared(wrds, tmp_path):
    command = wrds.command("data/raw/paper", "--preset", "paper", "--run", "-c1", "-C", "shards=1")
    jtdvol = [sys.executable, "-c", "import sys, jtdvol.cli; sys.exit(jtdvol.cli.main())"]
    options = {"cwd": tmp_path, "stdin": subprocess.DEVNULL, "capture_output": True, "text": True}
    done = subprocess.run([*jtdvol, *command], **options)
    assert done.returncode == 0, done.stderr
    assert "20 ticker-days, 20 ok" in done.stderr
    assert "80% of the paper" in (tmp_path / "results/paper/tables/published.md").read_text()
    assert '"short_curves": "skip"' in (tmp_path / "results/paper/manifest.json").read_text()

    # From elsewhere, as the run's own path to its raw folder is relative.
    package = tmp_path / "out"
    assert main(["share", str(tmp_path / "results/paper"), str(package)]) == 0
    shared = read_record(package)
    assert shared.pieces == read_record(tmp_path / "data/raw/paper").pieces
    assert shared.pieces[-1].sql in (package / "queries.sql").read_text()
    everything = b"".join(p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())
    assert b"s3same" not in everything
    assert wrds.user.encode() not in everything

    # The README's own command gives a referee the files that the run read.
    lines = (package / "README.md").read_text().splitlines()
    (line,) = (line.split() for line in lines if "jtdvol download" in line)
    again = subprocess.run([*jtdvol, *line[1:], "--dsn", wrds.dsn()], **options | {"cwd": package})
    assert again.returncode == 0, again.stderr
    assert files(package / "data/raw/paper") == files(tmp_path / "data/raw/paper")


def test_a_refusal_that_comes_only_with_the_first_row_is_found_at_the_start(wrds, raw):
    wrds.sql(
        "CREATE FUNCTION deny() RETURNS bool LANGUAGE plpgsql AS "
        "'BEGIN RAISE insufficient_privilege; END';"
        "DROP VIEW optionm.opprcd2004; ALTER TABLE optionm_all.opprcd2004 RENAME TO hidden;"
        "CREATE VIEW optionm_all.opprcd2004 AS SELECT * FROM optionm_all.hidden WHERE deny();"
        f"GRANT SELECT ON optionm_all.opprcd2004 TO {wrds.user}"
    )
    assert "may not read optionm_all.opprcd2004" in wrds.download(raw, status=2)
    assert not raw.exists()
