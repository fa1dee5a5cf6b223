import re

import pytest
import yaml

from jtdvol.io.files import project_root
from jtdvol.models.market.quote_limits import FILTERS
from jtdvol.studies.catalogue import STUDIES
from jtdvol.studies.paper import regress

ROOT = project_root()
PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = {
    f"{page.stem}-{n}": code
    for page in PAGES
    for n, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
}


# The rules that have no script.
OWN = {"stamp", "finish_study", *(study.target for study in STUDIES.values())}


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


def test_the_method_defines_every_filter_and_regression():
    for name in (*FILTERS, *regress.SPECIFICATIONS):
        assert f"`{name}`" in page("method.md")


def test_every_rule_has_a_script_of_its_name_and_slurm_resources():
    rules = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    names = set(re.findall(r"^\s*(?:rule|checkpoint) (\w+):", rules, re.MULTILINE)) - OWN
    assert names == {path.stem for path in ROOT.glob("workflow/scripts/*.py")}
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_bytes())
    assert names - {"write_report"} == set(profile["set-resources"])
