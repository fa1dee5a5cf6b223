"""Through Snakemake itself: what it reruns, and how it fails and resumes."""

import os
import resource
import shutil
import signal
import time

import pandas as pd
import pytest

from jtdvol import fit_day

pytestmark = pytest.mark.workflow
NOTHING = "Nothing to be done"


def smiles_cached(project):
    return sum(pack.read_bytes().count(b"FreeFit") for pack in project.results.glob("cache/*.pack"))


def test_the_default_run_on_a_week_of_the_synthetic_market(project):
    settings = {"raw": None, "start": "2005-11-07", "end": "2005-11-11"}
    project.run(**settings)
    assert len(pd.read_csv(project.results / "days.csv")) == 10
    tables = [path for path in project.results.glob("tables/*") if path.stem != "reconciliation"]
    for name in ("power.csv", "power_periods.csv"):  # A week gives them no rows to label.
        tables.remove(project.results / "tables" / name)
    assert {f"table{n}.{form}" for n in range(1, 6) for form in ("csv", "tex", "md")} < {
        p.name for p in tables
    }
    assert all("synthetic" in path.read_text("utf-8").lower() for path in tables)
    assert (project.results / "figures" / "truth.pdf").exists()
    assert NOTHING in project.run(**settings)
    project.run("--report", "workflow.html", **settings)
    assert "figure2" in (project.folder / "workflow.html").read_text("utf-8")
    vendor = project.tables()
    project.run(**settings, synthetic="{layout: plain}")
    plain = project.tables()
    # The audit of rows differs, since each layout has its own.
    assert {name.stem for name in vendor if vendor[name] != plain[name]} <= {"attrition"}


@pytest.mark.slow
def test_an_edit_to_the_source_recomputes_what_depends_on_it(
    project, market_tables, write_tables, computed_days
):
    write_tables(project.raw, market_tables([300]))
    project.run()
    cold = project.tables()

    def after_editing(module, *targets):
        project.touch_source(module)
        project.run(*targets)
        return {rule for rule, days in computed_days(project.results).items() if days}

    assert after_editing("studies/paper/figures.py") == set()
    assert {log.stem for log in project.results.glob("logs/*.log")} == {
        "draw_surfaces",
        "write_report",
    }
    assert after_editing("models/solvers/crank_nicolson.py", "collect_days") == {"reprice"}
    assert after_editing("models/paper/vgssd/fit.py", "collect_days") == {"fit_vgssd"}
    assert after_editing("models/paper/vgssd/gamma_rule.py") == {
        "fit_vgssd",
        "recover",
        "reprice",
    }
    assert project.tables() == cold


def test_changes_are_noticed_even_without_snakemakes_own_records(
    project, market_tables, write_tables
):
    write_tables(project.raw / "gm", market_tables([300], ["GM"]))
    write_tables(project.raw / "ford", market_tables([300], ["F"]))
    project.run()
    assert pd.read_csv(project.results / "regressions.csv").kept.any()
    shutil.rmtree(project.folder / ".snakemake")
    shutil.rmtree(project.raw / "ford")
    project.run(r2_threshold=1)
    regressions = pd.read_csv(project.results / "regressions.csv")
    assert (set(regressions.ticker), set(regressions.kept)) == ({"GM"}, {False})


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_bytes_on_other_cores_and_shards(
    project, market_tables, write_tables, computed_days
):
    write_tables(project.raw, market_tables(range(0, 750, 15)))
    process = project.start(shards=3)
    while process.poll() is None and smiles_cached(project) < 5:
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    finished = smiles_cached(project)
    assert 5 <= finished < 100
    assert not (project.results / "report.html").exists()
    project.run(shards=3)
    assert computed_days(project.results)["fit_vgssd"] <= 101 - finished
    other = project.folder / "other"
    project.run(
        "write_tables", "measure_bias", "measure_power", "draw_surfaces", cores=1, results=other
    )
    assert project.tables() == project.tables(other)


def test_a_disk_that_takes_no_more_gives_one_line_and_no_report(
    project, market_tables, write_tables
):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    write_tables(project.raw, market_tables(range(0, 750, 100)))
    project.results.mkdir()
    (project.results / "report.html").write_text("from an earlier run")
    output = project.run(fails=True, preexec_fn=limit_file_size)
    assert "File too large; free some space and run again" in output
    assert "Traceback" not in output
    assert not [*project.results.glob("report.html"), *project.results.rglob("*.partial")]
    project.run("collect_days")
    assert len(pd.read_csv(project.results / "days.csv")) == 16


def test_bad_input_ends_the_output_with_its_file_place_and_cause(
    project, market_tables, write_tables
):
    tables = market_tables([300])
    tables["cds"] = tables["cds"].astype({"spread_bp": object})
    tables["cds"].loc[3, "spread_bp"] = "wide"
    write_tables(project.raw, tables)
    output = project.run(fails=True)
    line = next(line for line in output.splitlines()[-5:] if line.startswith("error: "))
    assert all(part in line for part in ("cds.csv", "5", "wide"))
    assert "Traceback" not in output
    assert (
        project.run(fails=True, r2_treshold=0.5)
        .splitlines()[-1]
        .startswith("error: config: unknown key")
    )
    assert (
        project.run(fails=True, raw="nowhere").splitlines()[-1] == "error: nowhere: no such folder"
    )


def test_a_run_that_can_fit_no_day_ends_with_its_own_message(project, market_tables, write_tables):
    tables = market_tables([300])
    write_tables(project.raw, tables | {"cds": tables["cds"].query("tenor == '5Y'")})
    output = project.run(fails=True, cds="{short_curves: skip}")
    assert "fewer than 3 usable CDS tenors: 2" in output.splitlines()[-1]
    assert not any(word in output for word in ("Traceback", "Exception", "Error"))


def test_the_report_shows_an_optional_target_only_while_it_is_current(
    project, market_tables, write_tables
):
    def shown():
        return "Robustness of the elasticities" in (project.results / "report.html").read_text(
            "utf-8"
        )

    write_tables(project.raw, market_tables([300], ["GM"]))
    project.run("robustness")
    assert shown()
    project.run()
    assert shown()
    project.run(power=-1)
    assert "p = −1." in (project.results / "tables" / "table5.md").read_text("utf-8")
    assert not shown()
    assert not list(project.results.glob("logs/vary_choices*"))


def test_one_day_starts_one_job_a_step_and_ends_with_a_few_lines(
    project, market_tables, write_tables
):
    write_tables(project.raw, market_tables([300], ["GM"]))
    lines = project.run(shards=8).splitlines()
    assert len(list(project.results.glob("logs/fit_vgssd-*.log"))) == 1
    assert len(lines) < 25
    assert lines[-2] == "Paper's method: 1 ticker-day, 1 ok, 0 skipped, 0 failed."
    assert lines[-1] == f"Report: {project.results / 'report.html'}"
    assert "steps (100%) done" in max(project.folder.glob(".snakemake/log/*")).read_text()
    write_tables(project.raw, market_tables(range(300, 310), ["GM"]))
    assert "steps (100%) done" in project.run("--verbose", shards=3)
    assert len(pd.read_csv(project.results / "days.csv")) == 10


@pytest.mark.slow
def test_jobs_started_cold_give_the_same_bytes_and_the_default_ones_load_no_numba(
    project, market_tables, write_tables, monkeypatch
):
    write_tables(project.raw, market_tables([300, 320]))
    (project.folder / "src" / "numba.py").write_text("raise ImportError('not in the default run')")
    project.run()
    monkeypatch.setenv("JTDVOL_COLD_JOBS", "1")
    project.run(results=project.folder / "cold")
    assert project.tables() == project.tables(project.folder / "cold")


@pytest.mark.slow
def test_both_methods_are_scored_on_a_few_days_of_the_away_market(project):
    settings = {"raw": None, "synthetic": "{market: away, away_days: 2, away_cds_noise: 0}"}
    assert "Direct fit: 4 ticker-days, 4 ok" in project.run("dynamics", **settings)
    errors = pd.read_csv(project.results / "dynamics" / "errors.csv")
    assert (len(errors), errors.model_rmse.max() < 0.05) == (6, True)
    days = pd.read_csv(project.results / "direct" / "days.csv")
    assert (days.quotes >= 500).all()
    assert (days.dividend_source == "dividends").all()
    assert (days.inside_spread > 0.9).all()
    scores = pd.read_csv(project.results / "direct" / "truth.csv").set_index("model")
    direct, paper = scores.loc["direct fit"], scores.loc["paper's method"]
    assert direct.local_vol_median.max() < 0.03
    assert direct.hazard_max.max() < 0.06 < paper.hazard_max.min()
    assert "Errors against the known σ and f" in (project.results / "report.html").read_text(
        "utf-8"
    )
    project.run("direct", **settings)
    assert [log.stem for log in project.results.glob("logs/*.log")] == ["write_report"]
    assert 'id="dynamics"' in (project.results / "report.html").read_text("utf-8")


def test_a_config_file_gives_each_ticker_its_own_p(project, market_tables, write_tables):
    write_tables(project.raw, tables := market_tables([300]))
    date = tables["spot"].date[0]
    (file := project.folder / "p.yaml").write_text('p: {"GM": -0.5, "default": -1}')
    project.run("--configfile", file)
    constants = pd.read_csv(project.results / "tables" / "table5.csv").groupby("ticker").constant
    plain = {ticker: fit_day(project.raw, ticker, date) for ticker in ("GM", "F")}
    for ticker, p in (("GM", -0.5), ("F", -1)):
        own = fit_day(project.results, ticker, date)
        assert (own.p, plain[ticker].p) == (p, -1.5)
    assert constants.first()["F"] - constants.first()["GM"] > 1
    file.write_text("p: {GN: -0.5}")
    assert "p names GN, but" in project.run("--configfile", file, fails=True)
