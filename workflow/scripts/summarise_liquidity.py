"""Estimate p under each premium for liquidity."""

from jtdvol.engine.job import job
from jtdvol.report.table import save_table
from jtdvol.studies.common.known_truth import power_caveat
from jtdvol.studies.robustness import outputs
from jtdvol.studies.robustness.liquidity_power import estimates_by_share, liquidity_table

with job(snakemake, reads=["raw", "robustness", "cds", "bootstrap", "estimate_p"]) as this:
    level, caveat = this.config.bootstrap.level, power_caveat(this.config.raw)
    table = liquidity_table(estimates_by_share(this), level, caveat)
    save_table(table, outputs.HAZARD_POWER, this.results.folder, this.results.source)
