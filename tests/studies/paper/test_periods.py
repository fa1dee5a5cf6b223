"""The setting `periods`, from the config to the report and the package for referees."""

import datetime as dt
import json
import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.cli import parse_config as snakemake_config

from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.data.origin import Source
from jtdvol.engine.layout import Results
from jtdvol.errors import InputError
from jtdvol.io.csvfile import read_csv
from jtdvol.io.files import project_root
from jtdvol.report.page import build
from jtdvol.share.package import share
from jtdvol.studies.catalogue import STUDIES, period_outputs
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share import daily_shares, mean_shares
from jtdvol.studies.paper.extensions.periods import PeriodSample, differences, study_within, within
from jtdvol.workflow.stamps import Stamps, script_key
from jtdvol.workflow.targets import Targets

SCRIPTS = project_root() / "workflow" / "scripts"
WRITTEN = "{z: [null, 2005-04-30], 2005: [2005-05-01, ~], a: ['2006-01-01', 2006-01-01]}"
ODD = "=<b>../R&D_5%"


def test_a_file_and_the_command_line_give_the_same_periods_in_their_order():
    from_file = parse_config(yaml.safe_load(f"periods: {WRITTEN}"))
    assert from_file.periods == (
        ("z", None, dt.date(2005, 4, 30)),
        ("2005", dt.date(2005, 5, 1), None),
        ("a", dt.date(2006, 1, 1), dt.date(2006, 1, 1)),
    )
    assert parse_config(snakemake_config([f"periods={WRITTEN}"])) == from_file
    assert parse_config(from_file.model_dump()) == Config(periods=from_file.periods) == from_file
    assert parse_config(snakemake_config(["periods=null"])) == Config()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{a: [2006-01-01, 2005-01-01]}", "'a' ends on 2005-01-01, before it starts"),
        ("{a: [20050101, null]}", "'a' has 20050101, which is not a date; write the date as"),
        ("{a: [null, '2005']}", "'a' has 2005, which is not a date"),
        ("{a: [null, '2005-02-30']}", "not a date"),
        ("{a: [2005-01-01]}", r"give 'a' as \[start, end\]"),
        ("[2005-01-01, 2006-01-01]", "give each period a name"),
        ("{no: [null, null]}", "name in quotes"),
        ("{' ': [null, null]}", "needs a name"),
        ("{1: [null, null], '1': [null, null]}", "two periods are named '1'"),
    ],
)
def test_a_bad_period_is_named(text, message):
    with pytest.raises(InputError, match=f"^config: periods: .*{message}"):
        parse_config({"periods": yaml.safe_load(text)})


def test_new_periods_or_a_new_order_rerun_only_their_rules_and_the_report():
    periods = yaml.safe_load(WRITTEN)
    configs = Config(periods=periods), Config(periods=dict(reversed(periods.items())))
    changed = {s.stem for s in SCRIPTS.glob("*.py") if len({script_key(s, c) for c in configs}) > 1}
    assert changed == {"write_periods", "write_direct_periods", "write_report"}


def test_new_periods_outdate_only_the_direct_fit_and_are_built_only_if_named(tmp_path):
    def targets(**settings):
        results, config = Results(tmp_path, 1), Config(**settings)
        stamps = Stamps(results, config, is_main=False)
        if config.periods:
            stamps.add(SCRIPTS / "write_periods.py", "paper")
            stamps.add(SCRIPTS / "write_direct_periods.py", "direct")
        return Targets(results, stamps, may_write=False), list(stamps.paths.values())

    first, stamps = targets(periods={"a": [None, None]})
    needed = [*first.files("direct")(None), *first.files("robustness")(None)]
    assert {tmp_path / output.files[0] for output in period_outputs()} <= set(needed)
    without_periods = set(targets()[0].files("direct")(None))
    assert not without_periods & {tmp_path / output.files[0] for output in period_outputs()}
    for path in [*stamps, *sorted(needed, key=lambda path: "finished" in path.parts[-3])]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert targets(periods={"a": [None, None]})[0].shown() == ["direct", "robustness"]
    assert targets()[0].shown() == ["direct", "robustness"]
    assert targets(periods={"b": [None, None]})[0].shown() == ["robustness"]


def run_script(name, results, **settings):
    """Run one script again, on the results of `run_scripts`."""
    config = {"raw": str(results.with_name("raw")), "results": str(results), "shards": 1}
    job = SimpleNamespace(
        config=config | settings,
        log=[str(results / "logs" / f"{name}.log")],
        wildcards=SimpleNamespace(),
        params=SimpleNamespace(sections=[], left_behind=[]),
    )
    runpy.run_path(str(SCRIPTS / f"{name}.py"), {"snakemake": job})


def rows_of(results, name, period):
    table = read_csv(results / f"{name}_by_period.csv")
    return table[table.period == period].drop(columns="period").reset_index(drop=True)


def test_a_period_has_the_tables_of_a_run_over_its_dates(run_scripts, market_tables):
    tables = market_tables([300, 301, 302, 303])
    dates = sorted({str(date)[:10] for date in tables["spot"].date})
    # Ford has whole CDS curves only outside the period, so its short ones must count inside it.
    cds = tables["cds"]
    inside = cds.date.astype(str).str[:10].between(*dates[1:3])
    tables["cds"] = cds[~((cds.ticker == "F") & inside & (cds.tenor != "5Y"))]
    settings = {"cds": {"shape": 0.6}, "r2_threshold": 0.5}
    periods = {"007": dates[1:3], "1e3": [None, None]}
    whole = run_scripts(tables, then=["write_periods"], periods=periods, **settings)
    part = run_scripts(
        tables, ["write_tables"], name="part", start=dates[1], end=dates[2], **settings
    )
    for name in (f"tables/table{number}" for number in range(1, 6)):
        expected = read_csv(part / f"{name}.csv")
        assert expected.days.max() == 2
        pd.testing.assert_frame_equal(rows_of(whole, name, "007"), expected)
    expected = mean_shares(daily_shares(part / "days.csv"), Config())
    headline = rows_of(whole, "tables/variance_share", "007")
    shared = ["ticker", "variance_share", "days"]
    pd.testing.assert_frame_equal(headline[shared], expected[shared])

    found = read_csv(whole / "tables/period_differences.csv").set_index(["measure", "ticker"])
    means = rows_of(whole, "tables/table5", "007").query("statistic == 'mean'")
    slopes = found.loc["log_hazard_maturity"]
    assert list(slopes.baseline_mean[means.ticker]) == pytest.approx(list(means.maturity))
    assert list(slopes.days) == [4, 2, 6]
    assert list(slopes.cds_shape_assumed) == [False, True, True]
    assert list(found.loc["variance_share"].days) == [4, 4, 8]
    assert set(found.baseline) == {"007"}
    assert found.reason["variance_share"].str.startswith("overlap: ").all()


def test_names_stay_text_in_the_report_and_the_package_and_nothing_outlasts_them(
    run_scripts, market_tables, tmp_path, monkeypatch, capsys
):
    tables = market_tables([300, 301], ["GM"])
    first, second = sorted(str(date)[:10] for date in tables["spot"].date)
    tables["options"] = tables["options"][tables["options"].date == tables["spot"].date.min()]
    periods = {ODD: [None, first], "unfitted": [second, None], 2020: ["2020-01-01", None]}
    results = run_scripts(tables, then=["write_periods"], periods=periods)
    assert "The period 2020 (from 2020-01-01) has no days." in capsys.readouterr().err
    headline = read_csv(results / "tables/variance_share_by_period.csv")
    assert list(headline.period.unique()) == [ODD, "unfitted", "2020"]
    assert list(headline.reason[-2:]) == [
        "no day in this period has a fit",
        "no days in this period",
    ]
    assert not headline.filter(like="recovery").size
    assert r"=$<$b$>$../R\&D\_5\%" in (results / "tables/table4_by_period.tex").read_text("utf-8")

    # The other exhibits take seconds to draw, so blanks stand in for them.
    for output in STUDIES["paper"].outputs:
        for path in (results / name for name in output.files if output not in period_outputs()):
            path.parent.mkdir(exist_ok=True)
            if not path.exists():
                path.write_text("ticker\n" * (path.suffix == ".csv"))
    for name in ("abstract", "paper_findings", "checks"):
        monkeypatch.setattr(build, name, lambda *_: "")
    run_script("write_report", results, periods=periods)
    share(results, tmp_path / "package")
    for folder in (results, tmp_path / "package"):
        page = (folder / "report.html").read_text("utf-8")
        assert 'href="#periods"' in page
        assert page.count("2020 (from 2020-01-01): no days in this period") == 6
        assert "=&lt;b&gt;../R&amp;D_5%" in page
        assert ODD not in page
    for recorded in (
        json.loads((results / "manifest.json").read_bytes())["config"],
        yaml.safe_load((tmp_path / "package" / "config.yaml").read_bytes()),
    ):
        assert parse_config(recorded).periods == Config(periods=periods).periods

    (results / "direct").mkdir()
    (results / "direct" / "period_differences.csv").touch()
    run_script("write_report", results)
    assert not [*results.glob("tables/*period[._]*"), *results.glob("direct/*")]
    assert "Sub-periods" not in (results / "report.html").read_text("utf-8")


def test_the_direct_fit_has_its_tables_by_period(run_scripts, market_tables):
    tables = market_tables([300, 301], ["GM"])
    first, second = sorted(str(date)[:10] for date in tables["spot"].date)
    results = run_scripts(
        tables,
        then=["fit_direct", "collect_direct", "write_direct_periods"],
        periods={"a": [None, first], "b": [second, None]},
        r2_threshold=0,
    )
    days = read_csv(results / "direct/days.csv")
    headline = read_csv(results / "direct/variance_share_by_period.csv").query("ticker == 'GM'")
    assert list(headline.low) == pytest.approx(list(days.variance_share_low))
    fits = read_csv(results / "direct/regressions.csv").query("specification == 'log_hazard'")
    assert rows_of(results, "direct/table5", "b").maturity[0] == pytest.approx(
        fits.maturity.iloc[1]
    )
    row = read_csv(results / "direct/period_differences.csv").iloc[0]
    assert row.difference == pytest.approx(days.variance_share.diff()[1])
    assert row.reason == "too short: a test needs 12 dates that span 240 trading days in a and in b"


def test_a_shift_is_found_in_the_firm_and_the_measure_that_have_it():
    config = Config(periods={"before": [None, "2005-12-31"], "after": ["2006-01-01", None]})
    dates = pd.bdate_range("2005-01-03", "2006-12-29").strftime("%Y-%m-%d")
    days = pd.MultiIndex.from_product([["GM", "F"], dates], names=["ticker", "date"])
    days, random = days.to_frame(index=False), np.random.default_rng(0)
    shift = 2.0 * ((days.ticker == "F") & (days.date > "2006"))
    days = days.assign(status="ok", flags="", variance_share=random.random(len(days)))
    noise = {term: random.random(len(days)) for term in ("log_strike", "maturity", "log_maturity")}
    fits = days[["ticker", "date"]].assign(kept=days.index % 10 > 0, **noise)
    fits.loc[~fits.kept, list(noise)] = 1e3
    regressions = pd.concat(
        [
            fits.assign(specification="log_share"),
            fits.assign(specification="log_hazard", log_maturity=fits.log_maturity + shift),
        ]
    )
    study = Study(config, Source("Data.", False), days, regressions)
    samples = {
        period.name: PeriodSample(study_within(study, period), within(days, period), ["F", "GM"])
        for period in config.periods
    }
    table = pd.DataFrame(differences(samples, ["F", "GM"], config))
    assert table.p_value.notna().sum() == 15
    found = table[table.p_value < 0.001].set_index(["measure", "ticker"]).difference
    assert found.to_dict() == pytest.approx(
        {("log_hazard_log_maturity", "F"): 2, ("log_hazard_log_maturity", "all names"): 1}, abs=0.1
    )
