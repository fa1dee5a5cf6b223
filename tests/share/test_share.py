import base64
import html
import json
import re
import tarfile

import numpy as np
import pandas as pd
import pytest

from jtdvol.cli import main
from jtdvol.config.file import read_config
from jtdvol.engine.manifest import open_run
from jtdvol.io.files import project_root
from jtdvol.io.outputs import FEWEST_SHARED_DAYS
from jtdvol.share.selection import UNKNOWN

DIRECT = ["compile_kernels", "fit_direct", "collect_direct", "score_direct", "vary_direct"]
DIRECT += ["collect_variants", "estimate_power", "write_direct"]
LICENSED = {
    "options": ["bid", "ask", "implied_vol"],
    "cds": ["spread_bp", "recovery"],
    "spot": ["close", "dividend_yield"],
    "rates": ["rate"],
}
MARKED = "<p>ours</p><!-- licensed -->bid 1.35<!-- /licensed -->"


def share(results, package, *flags):
    return main(["share", str(results), str(package), *map(str, flags)])


def left_out(package):
    listed = pd.read_csv(package / "left_out.csv", keep_default_na=False)
    return {(row.file, row.column): row.reason for row in listed.itertuples()}


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def files_that_hold(values, folder):
    """Those with a number that is one of `values`, in its own unit or in percent or bp."""
    wanted = {f"{scale * value:.9g}" for value in values for scale in (1e-4, 1, 100)}
    for path in (path for path in folder.rglob("*") if path.is_file()):
        if path.suffix == ".parquet":
            numbers = pd.read_parquet(path).select_dtypes(float).to_numpy().ravel()
        else:
            numbers = map(float, re.findall(rb"\d+\.\d+", path.read_bytes()))
        if wanted & {f"{number:.9g}" for number in numbers}:
            yield path.relative_to(folder).as_posix()


def test_no_vendors_number_is_shared_and_verify_accepts_the_rest(
    run_scripts, market_tables, tmp_path
):
    # One day of five names, where a mean or a median is the quote itself. No number is round.
    tables, random = market_tables([300], ["GM", "F", "N1", "N2", "N3"]), np.random.default_rng(1)
    for name, columns in LICENSED.items():
        for column in columns:
            values = tables[name][column]
            tables[name][column] = values * (1 + 1e-4 * random.random(len(values)))
    cds = tables["cds"]
    cds["recovery"], cds.loc[cds.ticker == "N3", "spread_bp"] = 0.401234567, 271.828183
    tables["cds"] = pd.concat([cds, cds[:1].assign(spread_bp=314.159265)])
    values = pd.concat(tables[name][c] for name, columns in LICENSED.items() for c in columns)
    values = values[values > 0]
    results, package = (
        run_scripts(tables, then=["write_tables", *DIRECT], exhibits=True),
        tmp_path / "out",
    )
    before = contents(results)

    assert share(results, package) == 0
    known = {"days.csv", "tables/names.csv", "direct/days.csv", "direct/quotes.parquet"}
    assert known <= set(files_that_hold(values, results))
    assert not list(files_that_hold(values, package))
    # The report and the audit round their numbers, so their parts are looked for by name.
    old, new = ((folder / "report.html").read_text() for folder in (results, package))
    names = (results / "tables/names.html").read_text()
    figure = base64.b64encode((results / "direct/figure1.png").read_bytes()).decode()
    for part in ('id="day-data"', "0.0314159265", names, figure, str(tmp_path)):
        assert part in old
        assert part not in new
    assert not any(str(tmp_path).encode() in content for content in contents(package).values())
    assert (results / "tables/table4.html").read_text() in new
    assert base64.b64encode((package / "figures/figure1.png").read_bytes()).decode() in new

    # Each file and column of a run must be declared in its study's outputs.py.
    assert [place for place, reason in left_out(package).items() if reason == UNKNOWN] == []
    assert contents(results) == before
    config = read_config([package / "config.yaml"])
    assert config == open_run(results)[1]
    assert "jtdvol run direct --raw data/raw/raw " in (package / "README.md").read_text()

    assert main(["verify", str(results), str(package)]) == 0
    days = pd.read_csv(results / "direct/days.csv")
    days.assign(vol_rmse=days.vol_rmse + 0.01).to_csv(results / "direct/days.csv", index=False)
    assert main(["verify", str(results), str(package)]) == 1


@pytest.fixture
def results(tmp_path):
    """A run of the first release, with a report that has the marks and nothing out of date."""
    with tarfile.open(project_root() / "tests/released/0.1.0/results.tgz") as archive:
        archive.extractall(tmp_path, filter="data")
    folder = tmp_path / "published-surfaces"
    (folder / "report.html").write_text(MARKED)
    set_out_of_date(folder, [])
    return folder


def set_out_of_date(results, targets):
    manifest = json.loads((results / "manifest.json").read_bytes())
    (results / "manifest.json").write_text(json.dumps(manifest | {"out_of_date": targets}))


@pytest.fixture
def package(tmp_path):
    return tmp_path / "a package"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    "page",
    [
        "<p>bid 1.35</p>",
        "<!-- licensed -->ask<!-- /licensed --><!-- licensed -->bid 1.35",
        "<!-- /licensed -->bid 1.35<!-- licensed -->",
    ],
)
def test_a_report_without_proper_marks_stays_behind(results, package, page, capsys):
    (results / "report.html").write_text(page)
    assert share(results, package) == 0
    assert not (package / "report.html").exists()
    assert "report.html: does not mark" in capsys.readouterr().out
    assert main(["verify", str(results), str(package)]) == 0


def test_unknown_files_and_columns_stay_behind_and_are_listed(results, package, capsys):
    secret, table = "close 27.18", (results / "tables/table1.html").read_text()
    write(results, dict.fromkeys(["notes.txt", "tables/new.csv", "figures/new.png"], secret))
    pd.read_csv(results / "tables/table1.csv").assign(new=secret).to_csv(
        results / "tables/table1.csv", index=False
    )
    image = f'<img src="data:image/png;base64,{base64.b64encode(secret.encode()).decode()}">'
    (results / "report.html").write_text(MARKED + table + image)
    assert share(results, package) == 0
    printed = capsys.readouterr().out
    for name in ("notes.txt", "tables/new.csv", "figures/new.png", "tables/table1.csv, column new"):
        assert f"{name}: {UNKNOWN}" in printed
    assert not any(b"27.18" in content for content in contents(package).values())
    assert [path.name for path in package.glob("tables/table1.*")] == ["table1.csv"]
    page = (package / "report.html").read_text()
    assert re.findall(r"<(\w+)", page) == ["p"] * 4


@pytest.mark.parametrize("shown", [True, False])
def test_an_optional_target_goes_only_while_the_manifest_vouches_for_it(results, package, shown):
    rows = "ticker,date,tenor,elasticity\nGM,2005-01-03,1Y,-1.5\n"
    write(results / "dynamics", {"elasticities.csv": rows, "scores.html": "<figure>scores"})
    # This table lies in the same folder, but the target direct makes it.
    write(results / "dynamics", {"power.csv": "ticker,p\nGM,-1\n", "power.html": "<figure>p"})
    write(results, {"direct/fit.html": "<figure>fit"})
    set_out_of_date(results, [] if shown else ["dynamics"])
    assert share(results, package) == 0
    assert (package / "dynamics/power.csv").exists()
    assert (package / "dynamics/elasticities.csv").exists() == shown
    assert ("jtdvol run direct dynamics" in (package / "README.md").read_text()) == shown
    (results / "dynamics/elasticities.csv").write_text(rows.replace("-1.5", "-1.4"))
    assert main(["verify", str(results), str(package)]) == shown


@pytest.mark.parametrize(("days", "shared"), [(FEWEST_SHARED_DAYS, True), (1, False)])
def test_a_median_of_the_puts_needs_many_days_in_each_row(results, package, days, shared):
    table = f"ticker,bound,days\nGM,0.1,500\nF,0.2,{days}\n"
    write(results / "dynamics", {"default.csv": table, "default.html": "<figure>20%"})
    (results / "report.html").write_text(MARKED + "<figure>20%")
    assert share(results, package) == 0
    assert len(list(package.glob("dynamics/default.*"))) == 2 * shared
    assert ("20%" in (package / "report.html").read_text()) == shared


def test_the_companion_papers_fits_to_the_runs_quotes_stay_behind(results, package):
    withheld = ["bayraktar/figures5-8.png", "bayraktar/fits.csv", "hurd-yi/table8-summary.csv"]
    withheld += [
        "hurd-yi/table8.csv",
        "hurd-yi/table7-own-day.csv",
        "hurd-yi/figures5-6-own-day.pdf",
    ]
    printed = ["hurd-yi/table7.csv", "hurd-yi/figures5-6.pdf"]
    write(results, {"report.html": MARKED + "<figure>"})
    (results / "papers").mkdir()
    write(results / "papers", dict.fromkeys(withheld + printed, "x"))
    assert share(results, package) == 0
    assert set(map(str, contents(package / "papers"))) == set(printed)


def test_a_log_keeps_its_counts_and_no_other_line(results, package):
    kept = ["days: 2 computed, 0 reused, 0 not reached", "a.csv: 1,234 rows of opprcd"]
    kept += ["3 skipped: fewer than 3 usable CDS tenors", "missing: GM: 1,200 days lack a close"]
    cut = ["error: a.csv, row 2: 27,18 is no close", "1 failed: a close of 27.18", "  spot = 27"]
    write(results, {"logs/ingest.log": "\n".join(kept + cut)})
    assert share(results, package) == 0
    lines = (package / "logs/ingest.log").read_text().splitlines()
    assert lines == kept + ["[a line is left out]"] * 3


def test_a_curve_through_two_spreads_stays_behind(results, package):
    pd.read_csv(results / "days.csv").assign(cds_used=2).to_csv(results / "days.csv", index=False)
    assert share(results, package) == 0
    assert {"c", "a", "sigma"} & set(pd.read_csv(package / "days.csv")) == {"sigma"}


@pytest.mark.parametrize(("days", "shared"), [(FEWEST_SHARED_DAYS, True), (1, False)])
def test_the_direct_figures_need_many_days_of_each_name(results, package, days, shared):
    rows = "ticker,status\n" + "GM,ok\n" * 500 + "F,ok\n" * days + "F,skipped\n" * 50
    write(results, {"days.csv": rows, "direct/fit.html": "<figure>", "direct/figure1.png": "x"})
    (results / "report.html").write_text(MARKED + "<figure>")
    assert share(results, package) == 0
    assert (package / "direct/figure1.png").exists() == shared


def test_the_authors_paths_are_gone_and_a_folders_name_stays_text(results, package):
    manifest = json.loads((results / "manifest.json").read_bytes())
    manifest["config"]["raw"] = "/home/ann/my $(data) <b>"
    manifest["source"]["line"] = "Data: the files in the folder my $(data) <b>."
    page = html.escape(json.dumps(manifest), quote=False).replace('"', "&#34;")
    write(results, {"manifest.json": json.dumps(manifest), "report.html": MARKED + page})
    assert share(results, package) == 0
    assert not any(b"/home/ann" in content for content in contents(package).values())
    text = (package / "README.md").read_text()
    assert "--raw 'data/raw/my $(data) <b>' " in text
    assert r"folder my \$(data) \<b\>." in text
    first = manifest["inputs"][0]
    assert f"{first['sha256']}  {first['path']}\n" in (package / "inputs.sha256").read_text()
    assert f"numpy=={manifest['packages']['numpy']}\n" in (package / "requirements.txt").read_text()


def test_nothing_is_overwritten_and_a_fault_leaves_no_half_package(results, package, capsys):
    def refused(*arguments):
        assert share(*arguments) == 2
        return capsys.readouterr().err

    assert "not a finished run" in refused(results / "tables", package)
    assert "lies inside" in refused(results, results / "out")
    assert "holds no download.json" in refused(results, package, "--raw", results / "tables")
    write(package, {"mine.txt": "mine"})
    assert "is not an empty folder" in refused(results, package)
    (package / "mine.txt").unlink()
    whole = (results / "regressions.csv").read_text()
    (results / "regressions.csv").write_text(whole + "GM,2007\n")
    assert "regressions.csv, line" in refused(results, package)
    assert sorted(package.parent.iterdir()) == [package, results]
    assert not contents(package)
    (results / "regressions.csv").write_text(whole)
    assert share(results, package) == 0
    assert (package / "regressions.csv").read_text() == whole
