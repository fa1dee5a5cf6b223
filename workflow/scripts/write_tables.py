"""Write Tables 1 to 5 and the tables that go with them."""

import json

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.outputs import AUDIT_JSON
from jtdvol.studies.common.shape_notes import labelled, source_line
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.checks.attrition import attrition_table
from jtdvol.studies.paper.checks.published import (
    PUBLISHED_MEANS,
    comparison_table,
    reconciliation_table,
)
from jtdvol.studies.paper.extensions.cross_section import by_name, cross_section
from jtdvol.studies.paper.extensions.cross_section_exhibits import (
    cross_section_figure,
    cross_section_table,
    names_table,
)
from jtdvol.studies.paper.tables import elasticity_table, paper_tables

with job(snakemake, reads=["p", "r2_threshold", "cds", "bootstrap"]) as this:
    study, folder = (
        Study.load(this.results, this.config, outputs.DAYS, outputs.REGRESSIONS),
        this.results.folder,
    )
    across, audit = (
        cross_section(study.for_tables),
        json.loads(AUDIT_JSON.under(folder).read_bytes()),
    )
    numbered = paper_tables(study)
    tables = {
        outputs.TABLE1: numbered["table1"],
        outputs.TABLE2: numbered["table2"],
        outputs.TABLE3: numbered["table3"],
        outputs.TABLE4: numbered["table4"],
        outputs.TABLE5: numbered["table5"],
        outputs.ELASTICITIES: labelled(elasticity_table(study.for_tables, across), study),
        outputs.CROSS_SECTION: labelled(cross_section_table(across, this.config.bootstrap), study),
        outputs.NAMES: labelled(names_table(by_name(study)), study),
        outputs.PUBLISHED: comparison_table(study),
        outputs.ATTRITION: attrition_table(study, audit),
    }
    for output, table in tables.items():
        save_table(table, output, folder, study.source)
    save_table(reconciliation_table(), outputs.RECONCILIATION, folder, PUBLISHED_MEANS)
    outputs.CROSS_SECTION_FIGURE.remove_from(folder)
    if study.many_names:
        stem = outputs.CROSS_SECTION_FIGURE.under(folder)
        save_figure(cross_section_figure(across), stem, source_line(study.for_tables))
