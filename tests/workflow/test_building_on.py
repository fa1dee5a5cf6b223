"""What others do with the workflow: add a rule to it, and import it as a module."""

import json
import re

import pandas as pd
import pytest

from jtdvol.config import Config
from jtdvol.io.files import project_root

pytestmark = pytest.mark.workflow
PARENT = """
module study:
    snakefile: {snakefile!r}
    config: config["study"]

use rule * from study as x_*
use rule write_tables from study as x_write_tables with:
    priority: 9

rule mine:
    default_target: True
    input: rules.x_robustness.input
    output: touch("mine.done")
"""


@pytest.fixture
def study(project, market_tables, write_tables):
    write_tables(project.raw, market_tables([300, 320], ["GM"]))
    return project


def test_the_manuals_recipe_adds_a_rule_that_follows_its_settings_and_its_code(study):
    manual = (project_root() / "docs" / "maintaining.md").read_text("utf-8")
    steps = re.findall(
        r"Add this to (the end of|a new file) `(.*?)`:\n\n```\w+\n(.*?)```", manual, re.S
    )
    assert len(steps) == 3
    for where, name, text in steps:
        assert (study.folder / name).exists() == (where == "the end of")
        with (study.folder / name).open("a", encoding="utf-8") as file:
            file.write(text)
    table = study.results / "tables" / "error_quantiles.csv"
    study.run()
    errors = pd.read_csv(study.results / "days.csv").vol_rmse
    assert list(pd.read_csv(table)["quantile"]) == pytest.approx([errors.quantile(0.95)])

    # No earlier rule imports this module or reads that setting, so only the stamp sees a change.
    (study.folder / "src/jtdvol/mine.py").write_text("SCALE = 1\n")
    study.edit(steps[1][1], '"quantile": value', '"quantile": SCALE * value')
    study.edit(steps[1][1], "\nwith job", "from jtdvol.mine import SCALE\n\nwith job")
    study.run(table)
    study.edit("src/jtdvol/mine.py", "1", "100")
    study.run(table)
    assert list(pd.read_csv(table)["quantile"]) == pytest.approx([100 * errors.quantile(0.95)])
    study.run(table, bootstrap="{level: 0.1}")
    assert list(pd.read_csv(table)["quantile"]) == pytest.approx([100 * errors.quantile(0.1)])
    assert [log.stem for log in study.results.glob("logs/*.log")] == ["summarise_errors"]

    # The same rule, where it can get no stamp.
    study.edit("workflow/rules/paper.smk", rule := steps[2][2], "")
    study.edit(
        "Snakefile",
        'workflow/Snakefile"\n',
        'workflow/Snakefile"\n' + rule.replace("..", "workflow"),
    )
    table.unlink()
    assert "would not notice a change" in study.run(table, fails=True).splitlines()[-1]


def test_every_target_works_under_a_prefix_whatever_the_order_of_includes(study, tmp_path):
    snakefile = study.folder / "workflow" / "Snakefile"
    includes = re.findall(r"^include: .*\n", snakefile.read_text(), re.M)
    assert len(includes) > 5
    study.edit("workflow/Snakefile", "".join(includes), "".join(reversed(includes)))
    (parent := tmp_path / "parent" / "config").mkdir(parents=True)
    (parent / "config.yaml").write_text("a key of the other workflow: 1")
    (parent := parent.parent / "Snakefile").write_text(PARENT.format(snakefile=str(snakefile)))
    settings = {"raw": str(study.raw), "results": str(study.results), "shards": 1}
    settings["robustness"] = dict.fromkeys(Config().robustness.model_dump(), ())
    (file := tmp_path / "parent.json").write_text(json.dumps({"study": settings}))

    def run(*flags, **more):
        places = "--snakefile", parent, "--directory", parent.parent, "--configfile", file
        return study.run(*flags, *places, **more)

    run()
    assert (parent.parent / "mine.done").exists()
    assert "Robustness of the elasticities" in (study.results / "report.html").read_text("utf-8")
    last_rules = {
        "x_write_direct",
        "x_write_dynamics",
        "x_summarise_comparison",
        "x_collect_claims",
    }
    assert last_rules & set(run("x_direct", "-n").split()) == {"x_write_direct"}
    planned = run("x_compare", "x_dynamics", "x_papers", "-n", "--workflow-profile", "none")
    assert last_rules <= set(planned.split())
    report = planned[planned.index("rule x_write_report:") :].partition("output:")[0]
    assert len(set(re.findall(r"finished/(\w+)/", report))) == 4

    parent.write_text(parent.read_text().replace("    config:", '    prefix: "x"\n    config:'))
    assert "set `results` in its config" in run("-n", fails=True)


def test_the_standard_snakefile_runs_the_whole_study_too(study):
    assert "write_report" in study.run("-n", "--snakefile", "workflow/Snakefile")


def test_deploying_conda_is_refused_with_the_way_to_do_it(study):
    assert "environment.yml" in study.run("--sdm", "conda", fails=True).splitlines()[-1]
