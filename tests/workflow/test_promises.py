"""Programs written for a release, and what it stored, keep working.

Each folder in tests/released is frozen. Its results.tgz is a run of that release on
data/raw/published-surfaces with two shards, and `direct` and `dynamics` if it had those,
less the figures, the report and the logs.
"""

import datetime as dt
import importlib
import json
import re
import tarfile
from pathlib import Path

import pytest

import jtdvol
from jtdvol.cli import main
from jtdvol.config import Config
from jtdvol.config.file import read_config
from jtdvol.data import store
from jtdvol.download.record import read_record
from jtdvol.engine.codec import decode
from jtdvol.engine.packs import entries
from jtdvol.io.files import project_root

RELEASES = sorted((Path(__file__).parents[1] / "released").iterdir())
EXAMPLES = {
    f"{release.name}-{n}": code
    for release in RELEASES
    for n, code in enumerate(
        re.findall(r"```python\n(.*?)```", (release / "examples.md").read_text("utf-8"), re.S)
    )
}
# Where each release exported or defined its public names.
LISTED = {
    "arrays": "ModelError",
    "bayraktar": "Bayraktar",
    "bayraktar.model": "Bayraktar",
    "black": "black_price black_vega implied_vol",
    "carr_madan": "CarrMadan",
    "cds": "CdsLegs",
    "cds_fit": "fit_weibull bootstrap_hazard",
    "cds_quotes": "CdsQuotes",
    "chain": "OptionChain",
    "curves": "Curve Market",
    "direct": "CarrMadanDirect",
    "direct.model": "CarrMadanDirect",
    "fourier": "FourierVGSSD",
    "hurd_yi": "HurdYi HilberinkRogers GramCharlier",
    "hurd_yi.gram_charlier": "GramCharlier",
    "hurd_yi.model": "HurdYi HilberinkRogers",
    "interface": "CreditEquityModel Observations VolQuotes",
    "jdcev": "JDCEV",
    "jdcev.model": "JDCEV",
    "killed.options": "option_prices",
    "recovery": "MarginalLaw Recovery paper_grid",
    "reprice": "reprice",
    "smooth_hazard": "SmoothHazard fit_smooth_hazard",
    "survival": "Weibull PiecewiseHazard",
    "vgssd": "VGSSD",
    "vgssd.fourier": "FourierVGSSD",
    "vgssd.law": "VGSSD",
    "vgssd.reprice": "reprice",
    "zhou": "Merton CreditGrades LocalCreditGrades",
    "zhou.credit_grades": "CreditGrades",
    "zhou.local": "LocalCreditGrades",
    "zhou.merton": "Merton",
}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def unpack(release, folder):
    with tarfile.open(release / "results.tgz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "published-surfaces"


def cache_files(results):
    return {path for path in (results / "cache").rglob("*") if path.is_file()}


@pytest.mark.parametrize("number", EXAMPLES)
def test_a_released_example_runs_unchanged(number, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(project_root() / "data")
    monkeypatch.chdir(tmp_path)
    exec(EXAMPLES[number], {})


@pytest.mark.parametrize("module", LISTED)
def test_a_released_name_keeps_its_import_path(module):
    for name in LISTED[module].split():
        found = getattr(importlib.import_module(f"jtdvol.models.{module}"), name)
        assert found is getattr(jtdvol, name)


def test_the_released_config_file_still_gives_the_defaults(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_config([release / "config.yaml"]) == Config()


def test_released_results_serve_every_command(release, tmp_path):
    results = unpack(release, tmp_path)
    days = [day for shard in (0, 1) for day in store.load_days(results / "work" / "ingest", shard)]
    assert sorted((day.ticker, len(day.options)) for day in days) == [("F", 35), ("GM", 82)]
    assert main(["day", str(results), "GM", "2005-11-08"]) == 0
    assert (results / "days" / "GM-2005-11-08.png").read_bytes().startswith(b"\x89PNG")
    assert jtdvol.fit_day(results, "GM", dt.date(2005, 11, 8)).market.spot == 25.86
    assert main(["verify", str(results), str(unpack(release, tmp_path / "copy"))]) == 0
    used = cache_files(results)
    (stray := next(iter(used)).with_name("unused.pack")).touch()
    assert main(["prune", str(results)]) == 0
    assert not stray.exists()
    assert cache_files(results)
    assert release.name != "0.1.0" or cache_files(results) == used


def test_the_last_releases_cache_records_and_download_record_open_whole(tmp_path):
    results = unpack(release := RELEASES[2], tmp_path)
    stored = [entry.body for shard in (0, 1) for entry, _ in entries(results / "cache", shard, 2)]
    stored += [
        line for path in results.glob("work/*/*.jsonl") for line in path.read_text().splitlines()
    ]
    assert len([decode(text) for text in stored]) > 25
    written = json.loads((release / "download.json").read_bytes())
    assert read_record(release).model_dump(mode="json", exclude_unset=True) == written


@pytest.mark.workflow
def test_every_released_rule_is_still_a_rule(project):
    listed = set(project.run("--list-rules", raw=None).split())
    assert set((RELEASES[2] / "rules.txt").read_text().split()) <= listed


@pytest.mark.workflow
def test_a_rerun_in_a_released_folder_gives_its_numbers(release, project, tmp_path):
    results = unpack(release, tmp_path)
    released = set(map(Path.read_bytes, cache_files(results)))
    raw = project_root() / "data" / "raw" / "published-surfaces"
    project.run("--configfile", release / "config.yaml", raw=raw, results=results, shards=2)
    assert (results / "report.html").exists()
    assert main(["verify", str(results), str(unpack(release, tmp_path / "copy"))]) == 0
    assert main(["prune", str(results)]) == 0
    assert cache_files(results)
    assert not set(map(Path.read_bytes, cache_files(results))) & released
