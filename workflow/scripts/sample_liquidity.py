"""Choose a few days of each firm whose history is long enough to estimate p."""

import json

from jtdvol.engine.job import job
from jtdvol.io.files import write_text
from jtdvol.studies.robustness.liquidity_power import choose_days
from jtdvol.studies.robustness.vary_liquidity import sample_file

with job(snakemake, reads=["cds", "estimate_p"]) as this:
    write_text(sample_file(this.results), json.dumps(choose_days(this.results, this.config)))
