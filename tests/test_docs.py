import re

import pytest
import yaml

from jtdvol.analysis import (
    collect_direct,
    collect_dynamics,
    collect_variants,
    estimate_power,
    forecast_errors,
    measure_power,
    scores,
    survivors,
)
from jtdvol.analysis.collect_days import DAY_COLUMNS
from jtdvol.exhibits.attrition import FLAGS
from jtdvol.files import project_root
from jtdvol.steps import compare_models, regress
from jtdvol.steps.quote_filters import FILTERS

ROOT = project_root()
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = {
    f"{page.stem}-{n}": code
    for page in PAGES
    for n, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
}


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs(name, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    exec(EXAMPLES[name], {})


def test_every_model_has_an_example():
    assert {"jdcev-0", "hurd-yi-0", "bayraktar-0", "zhou-0", "api-0"} <= set(EXAMPLES)


@pytest.mark.parametrize("source", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(source):
    for path, anchor in re.findall(
        r"\]\((?!http)([\w./-]+)(?:#([\w-]+))?\)", source.read_text("utf-8")
    ):
        target = source.parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_codebook_defines_every_column_flag_and_filter():
    direct = *collect_direct.DAY_COLUMNS, *collect_direct.FORWARD_COLUMNS
    direct += *collect_variants.SHORT_END_COLUMNS, *dict(collect_direct.QUOTE_FIELDS)
    direct += *collect_direct.BAND_COLUMNS, *survivors.COLUMNS, *collect_variants.COLUMNS[:13]
    direct += *collect_dynamics.ELASTICITY_COLUMNS, *collect_dynamics.PUT_COLUMNS
    direct += *estimate_power.COLUMNS, *forecast_errors.ERROR_COLUMNS, *scores.COLUMNS
    columns = [
        name
        for name in (*DAY_COLUMNS, *direct, *measure_power.COLUMNS)
        if not name.startswith("dropped_")
    ]
    for name in (*columns, *FLAGS, *regress.COLUMNS):
        assert f"`{name}`" in page("outputs.md")
    for name in compare_models.COLUMNS:
        assert f"`{name}`" in page("compare.md")
    for name in (*FILTERS, *regress.SPECIFICATIONS):
        assert f"`{name}`" in page("method.md")


def test_every_rule_has_a_script_of_its_name_and_slurm_resources():
    rules = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    names = set(re.findall(r"^\s*(?:rule|checkpoint) (\w+):", rules, re.MULTILINE)) - {"stamp"}
    assert names == {path.stem for path in ROOT.glob("workflow/scripts/*.py")}
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_bytes())
    assert names - {"write_report"} == set(profile["set-resources"])
