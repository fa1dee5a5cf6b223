"""Write the headline and Tables 1 to 5 for each period, and test the differences."""

from functools import partial

from jtdvol.engine.job import job
from jtdvol.studies.common.names import PAPER
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.extensions.periods_exhibits import save_periods
from jtdvol.studies.paper.tables import paper_tables

with job(snakemake, reads=["periods", "p", "r2_threshold", "cds", "bootstrap", "direct"]) as this:
    save_periods(
        this,
        PAPER,
        outputs.DAYS,
        outputs.REGRESSIONS,
        partial(paper_tables, side_by_side=False),
        outputs.TABLES_BY_PERIOD,
        outputs.VARIANCE_SHARE_BY_PERIOD,
        outputs.PERIOD_DIFFERENCES,
    )
