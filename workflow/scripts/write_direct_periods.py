"""Write the direct fit's headline and Tables 4 and 5 for each period, and test the differences."""

from functools import partial

from jtdvol.engine.job import job
from jtdvol.studies.common.names import DIRECT
from jtdvol.studies.direct import outputs
from jtdvol.studies.paper.extensions.periods_exhibits import save_periods
from jtdvol.studies.paper.tables import regression_tables

with job(snakemake, reads=["periods", "p", "r2_threshold", "cds", "bootstrap", "direct"]) as this:
    save_periods(
        this,
        DIRECT,
        outputs.DAYS,
        outputs.REGRESSIONS,
        partial(regression_tables, direct=True),
        outputs.TABLES_BY_PERIOD,
        outputs.VARIANCE_SHARE_BY_PERIOD,
        outputs.PERIOD_DIFFERENCES,
    )
