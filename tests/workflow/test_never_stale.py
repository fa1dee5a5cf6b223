"""Ways in which a run could leave a stale or mixed result, and still end well."""

import json
import os
import re
import shutil
import signal
import time

import pandas as pd
import pytest

from jtdvol import InputError, fit_day

pytestmark = pytest.mark.workflow
NOTHING = "Nothing to be done"


def wait_for(process, pattern, folder):
    while not any(folder.glob(pattern)):
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.01)


def flip(path, place):
    status, content = path.stat(), bytearray(path.read_bytes())
    content[place] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def has_cached_surfaces(study):
    return any(b"GridSurface" in path.read_bytes() for path in study.results.glob("cache/*.pack"))


@pytest.fixture
def study(project, market_tables, write_tables):
    write_tables(project.raw, market_tables([300, 320], ["GM"]))
    return project


@pytest.mark.slow
def test_a_part_of_a_run_with_another_setting_leaves_no_manifest_or_report(study):
    def whole():
        return [(study.results / name).exists() for name in ("manifest.json", "report.html")]

    study.run("robustness")
    table, first = study.results / "tables" / "table4.csv", study.tables()
    assert NOTHING in study.run(table)
    assert whole() == [True, True]
    # Another working folder has none of Snakemake's own records.
    shutil.rmtree(study.folder / ".snakemake")
    assert "is unfinished" in study.run(table, power=-0.5)
    assert table.read_bytes() != first[table.relative_to(study.results)]
    assert whole() == [False, False]

    assert "robustness/ is from other data, settings or code" in study.run(power=-0.5)
    assert (study.results / "robustness" / "OUT_OF_DATE.txt").exists()
    manifest = json.loads((study.results / "manifest.json").read_bytes())
    assert manifest["out_of_date"] == ["robustness"]
    study.run("--until", "recover")
    assert whole() == [False, False]
    study.run()
    assert study.tables() == first
    assert not (study.results / "robustness" / "OUT_OF_DATE.txt").exists()


def test_a_second_run_is_refused_and_a_killed_one_blocks_nothing(study, tmp_path):
    first = study.start()
    wait_for(first, "work/stamps/*/*", study.results)
    os.killpg(first.pid, signal.SIGSTOP)
    try:
        (elsewhere := tmp_path / "elsewhere").mkdir()
        flags = "--snakefile", study.folder / "Snakefile", "--directory", elsewhere
        second = study.start(*flags, power=-0.5)
        last = second.communicate()[0].splitlines()[-1]
        assert f"another run (process {first.pid} on " in last
        assert second.returncode
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()
    study.run("collect_days")


def test_damaged_files_are_rebuilt_and_never_read(study):
    study.run()
    sound, work = study.tables(), study.results / "work"
    date = pd.read_csv(study.results / "days.csv").date[0]
    flip(work / "ingest" / "days-0000.parquet", 300)
    with pytest.raises(InputError, match=r"days-0000\.parquet: is damaged"):
        fit_day(study.results, "GM", date)
    for path in (work / "recover" / "0.jsonl", study.results / "regressions.csv"):
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    study.edit(checksums := work / "checksums" / "reprice-0.json", checksums.read_text(), "{")
    output = study.run()
    rebuilt = re.findall(r"is damaged or gone, so (\w+) will run again", output)
    assert sorted(rebuilt) == ["ingest", "recover", "regress", "reprice"]
    assert study.tables() == sound
    assert NOTHING in study.run()


def test_an_edit_during_a_run_stops_it_and_leaves_nothing_under_the_old_key(study):
    source = study.folder / "src" / "jtdvol" / "studies" / "paper" / "recover.py"
    original, process = source.read_text("utf-8"), study.start("collect_surfaces", cores=1)
    wait_for(process, "logs/ingest.log", study.results)
    source.write_text(original + "\nraise SystemExit('the edited code ran')\n", "utf-8")
    output = process.communicate()[0]
    assert process.returncode
    assert f"{source}: changed during the run; run the same command again" in output
    assert not has_cached_surfaces(study)
    source.write_text(original, "utf-8")
    study.run("collect_surfaces")
    assert has_cached_surfaces(study)


def test_an_edit_to_an_arguments_class_gives_what_a_fresh_folder_would(study):
    def hazard_scales():
        study.run("collect_surfaces", cds="{curve: smooth}")
        return pd.read_parquet(study.results / "surfaces.parquet").hazard_scale.to_numpy()

    before = hazard_scales()
    source = "src/jtdvol/models/market/smooth_hazard.py"
    study.edit(source, "return self._spline(np.minimum(", "return 2 * self._spline(np.minimum(")
    assert hazard_scales() == pytest.approx(2 * before, rel=1e-6)


def test_ctrl_c_prints_two_lines(project, market_tables, write_tables):
    write_tables(project.raw, market_tables(range(0, 750, 10)))
    process = project.start(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for(process, "logs/fit_vgssd-0.log", project.results)
    os.killpg(process.pid, signal.SIGINT)
    lines = [
        line for line in process.communicate()[0].splitlines() if not re.match(r" *\d+ s |$", line)
    ]
    assert lines[-2:] == [
        "Stopped. The finished days are kept.",
        "Run the same command to go on from here.",
    ]
    assert len(lines) < 6, lines
    assert process.returncode


def test_a_benchmark_directive_measures_the_job_itself(study):
    measured = 'rule measure_bias:\n    benchmark:\n        "used.tsv"\n'
    study.edit("workflow/rules/paper.smk", "rule measure_bias:\n", measured)
    study.run("measure_bias")
    # The client that hands a job to the warm process takes about 10 MB.
    assert pd.read_csv(study.folder / "used.tsv", sep="\t").max_rss[0] > 60
