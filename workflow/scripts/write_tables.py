"""Write Tables 1 to 5 and the tables that go with them."""

import json

from jtdvol.analysis.cross_section import by_name, cross_section
from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.exhibits.assumed_shape import labelled, source_line
from jtdvol.exhibits.attrition import attrition_table
from jtdvol.exhibits.cross_section import cross_section_figure, cross_section_table, names_table
from jtdvol.exhibits.paper_tables import elasticity_table, paper_tables
from jtdvol.exhibits.published import PUBLISHED_MEANS, comparison_table, reconciliation_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["p", "r2_threshold", "cds", "bootstrap"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    across = cross_section(study.for_tables)
    tables = paper_tables(study) | {
        "elasticities": labelled(elasticity_table(study.for_tables, across), study),
        "cross_section": labelled(cross_section_table(across, this.config.bootstrap), study),
        "names": labelled(names_table(by_name(study)), study),
        "published": comparison_table(study),
        "attrition": attrition_table(study, json.loads((folder / "audit.json").read_bytes())),
    }
    for name, table in tables.items():
        save_table(table, folder / "tables" / name, study.source)
    save_table(reconciliation_table(), folder / "tables" / "reconciliation", PUBLISHED_MEANS)
    for path in folder.glob("figures/cross_section.*"):
        path.unlink()
    if study.many_names:
        stem = folder / "figures" / "cross_section"
        save_figure(cross_section_figure(across), stem, source_line(study.for_tables))
