import io
import json
import re
import shutil

import pandas as pd
import pytest

from jtdvol.cli import main
from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.engine.manifest import write_manifest
from jtdvol.io.files import project_root


@pytest.fixture
def finished(run_scripts, market_tables):
    tables = market_tables(tickers=["GM"])
    tables["spot"] = tables["spot"][:2]
    results = run_scripts(tables, then=["write_tables"], shards=2)
    write_manifest(Results(results, 2), Config(shards=2))
    return results


def test_day_draws_fitted_and_skipped_days_and_names_a_missing_one(finished, capsys):
    days = pd.read_csv(finished / "days.csv")
    assert list(days.status) == ["ok", "ok", "skipped"]
    for date in days.date[1:]:
        assert main(["day", str(finished), "gm", date]) == 0
        assert (finished / "days" / f"GM-{date}.png").read_bytes().startswith(b"\x89PNG")
    assert main(["day", str(finished), "GM", "1999-01-04"]) == 2
    assert "no quotes for GM on 1999-01-04" in capsys.readouterr().err


def test_verify_names_the_cells_rows_and_files_that_differ(finished, tmp_path, capsys):
    reference = shutil.copytree(finished, tmp_path / "reference")
    assert main(["verify", str(finished), str(reference)]) == 0
    table = pd.read_csv(finished / "tables" / "table1.csv")
    table.loc[0, "c"] *= 1.001
    table.loc[1, "a"] = None
    table.loc[2, "c"] += 1e-6
    table[:3].to_csv(finished / "tables" / "table1.csv", index=False)
    (finished / "regressions.csv").unlink()
    capsys.readouterr()
    assert main(["verify", str(finished), str(reference)]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(": ")[1] for line in lines[:-1]] == [
        "row GM min is missing",
        "row GM mean, column c",
        "row GM std, column a",
        f"missing from {finished}",
    ]


def test_verify_does_not_pass_against_an_empty_reference(tmp_path, capsys):
    assert main(["verify", str(tmp_path), str(tmp_path)]) == 2
    assert "holds no tables" in capsys.readouterr().err


def test_prune_keeps_exactly_what_the_run_uses(finished, run_scripts, computed_days):
    def entries():
        packs = finished.glob("cache/*")
        return {line for pack in packs for line in pack.read_bytes().split(b"\n") if line}

    used = entries()
    run_scripts(shards=3, p=-1)
    run_scripts(shards=2)
    assert entries() > used
    assert main(["prune", str(finished)]) == 0
    assert entries() == used
    assert len(list(finished.glob("cache/*"))) <= 2
    assert not any(computed_days(run_scripts(shards=2)).values())
    assert main(["prune", "--all", str(finished)]) == 0
    assert not entries()
    assert not (finished / "parsed").exists()


def test_a_manifest_from_a_later_release_is_refused(tmp_path, capsys):
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 99}))
    assert main(["prune", str(tmp_path)]) == 2
    assert "newer jtdvol" in capsys.readouterr().err


def test_check_prints_the_audit_and_fails_on_a_bad_file(
    tmp_path, write_tables, market_tables, capsys
):
    tables = market_tables(tickers=["GM"])
    assert main(["check", str(write_tables(tmp_path, tables))]) == 0
    assert "plain-options" in capsys.readouterr().out
    write_tables(tmp_path, {"cds": tables["cds"].drop(columns="date")})
    assert main(["check", str(tmp_path)]) == 1
    assert "cds.csv" in capsys.readouterr().out.partition("Errors")[2]


def test_the_study_imports_neither_download_nor_share():
    """An edit to either must leave every cached day as it is."""
    package = project_root() / "src" / "jtdvol"
    users = {
        path.relative_to(package).parts[0]
        for path in package.rglob("*.py")
        if re.search(r"(from|import) jtdvol\.(download|share)", path.read_text("utf-8"))
    }
    assert users == {"cli.py", "download", "share"}


def test_check_prints_any_ticker_on_a_terminal_that_has_only_ascii(tmp_path, monkeypatch):
    (tmp_path / "spot.csv").write_text("date,ticker,close\n2005-11-08,GÄM,25.86\n", "utf-8")
    monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
    main(["check", str(tmp_path)])
    terminal.seek(0)
    assert "G\\xc4M" in terminal.read()
