"""Outputs and flags are declared once, and everything else agrees with the declarations."""

import re

import pandas as pd
import pytest

from jtdvol.config import Config
from jtdvol.data.origin import Source
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import PACKAGE
from jtdvol.errors import InputError
from jtdvol.io.files import project_root
from jtdvol.report.codebook import codebook
from jtdvol.report.table import Table, save_table
from jtdvol.studies.catalogue import STUDIES
from jtdvol.studies.common.flags import FLAGS, has_flag
from jtdvol.studies.common.history import histories
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.figures import paper_measures, subsets


def test_the_codebook_is_as_the_declarations_give_it():
    assert (project_root() / "docs" / "outputs.md").read_text("utf-8") == codebook(), (
        "make codebook"
    )


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_has_a_folder_and_a_rule_file_with_the_rules_that_write_its_outputs(name):
    rules = (project_root() / "workflow" / "rules" / f"{name}.smk").read_text("utf-8")
    declared = {output.rule for output in STUDIES[name].outputs} - {""}
    assert declared == set(re.findall(r'plan\.outputs\("(\w+)"', rules))


def test_every_study_is_in_the_catalogue():
    assert {path.parent.name for path in PACKAGE.glob("studies/*/outputs.py")} == set(STUDIES)
    assert {path.stem for path in project_root().glob("workflow/rules/*.smk")} == set(STUDIES)


@pytest.mark.parametrize("columns", [["table", "item"], ["table", "item", "count", "new"]])
def test_a_table_that_differs_from_its_declaration_is_not_saved(columns, tmp_path):
    table = Table("T", pd.DataFrame([range(len(columns))], columns=columns), [], [])
    with pytest.raises(KeyError, match=r"differ in \['(count|new)'\]"):
        save_table(table, outputs.ATTRITION, tmp_path, Source("Data.", False))


def test_a_flag_is_found_by_its_whole_code_and_a_misspelt_one_is_an_error():
    days = pd.DataFrame({"flags": ["sigma_at_bound", "thin_tail a_at_bound", ""]})
    assert list(has_flag(days, "a_at_bound")) == [False, True, False]
    with pytest.raises(KeyError, match="thin_tale"):
        has_flag(days, "thin_tale")
    assert len(set(FLAGS.values())) == len(FLAGS)


def test_tables_are_joined_by_ticker_and_date_and_not_by_position(run_scripts, market_tables):
    tables = market_tables([300, 301, 302, 303])
    tables["cds"].loc[tables["cds"].date == tables["spot"].date[1], "spread_bp"] *= 3
    results = Results(run_scripts(tables, shards=2), 2)

    def joined():
        study = Study.load(results, Config(), outputs.DAYS, outputs.REGRESSIONS)
        slopes = study.slopes("log_hazard").constant
        groups = subsets(study, outputs.SURFACES.under(results.folder), paper_measures)
        return (
            dict(zip(study.fitted.ticker + study.fitted.date, slopes, strict=True)),
            [list(own.spike) for _, own in histories(results, outputs.DAYS, Config().cds, 0.3)],
            {s.label: s.means["local_vol"].sum() for own in groups.values() for s in own},
        )

    before = joined()
    assert before[1] == [[False, True, False, False]] * 2
    path = outputs.DAYS.under(results.folder)
    header, *rows = path.read_text().splitlines(keepends=True)
    path.write_text("".join([header, *reversed(rows)]))
    assert joined() == before

    records = results.records_file("recover", 0)
    records.write_text("".join(reversed(records.read_text().splitlines(keepends=True))))
    with pytest.raises(InputError, match="do not list the same days"):
        list(results.days_with(0, "recover"))
