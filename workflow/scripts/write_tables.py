"""Write Tables 1 to 5 and the tables that go with them."""

import json

from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.exhibits.attrition import attrition_table
from jtdvol.exhibits.paper_tables import elasticity_table, paper_tables
from jtdvol.exhibits.published import PUBLISHED_MEANS, comparison_table, reconciliation_table
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["p", "r2_threshold", "cds", "bootstrap", "seed"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    tables = paper_tables(study) | {
        "elasticities": elasticity_table(study),
        "published": comparison_table(study),
        "attrition": attrition_table(study, json.loads((folder / "audit.json").read_bytes())),
    }
    for name, table in tables.items():
        save_table(table, folder / "tables" / name, study.source)
    save_table(reconciliation_table(), folder / "tables" / "reconciliation", PUBLISHED_MEANS)
