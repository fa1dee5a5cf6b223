"""Write Tables 1 to 5 and the tables that go with them."""

import json

from jtdvol.exhibits.attrition import attrition_table
from jtdvol.exhibits.paper_tables import elasticity_table, paper_tables
from jtdvol.exhibits.published import PUBLISHED_MEANS, comparison_table, reconciliation_table
from jtdvol.exhibits.table import save_table
from jtdvol.study.finished import Study
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    tables = paper_tables(study) | {
        "elasticities": elasticity_table(study),
        "published": comparison_table(study),
        "attrition": attrition_table(study, json.loads((folder / "audit.json").read_bytes())),
    }
    for name, table in tables.items():
        save_table(table, folder / "tables" / name, study.source)
    save_table(reconciliation_table(), folder / "tables" / "reconciliation", PUBLISHED_MEANS)
