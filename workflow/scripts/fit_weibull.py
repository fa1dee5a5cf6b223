"""Fit each day's survival curve to its CDS quotes."""

from jtdvol.study import credit
from jtdvol.study.job import job
from jtdvol.study.steps import run_shard

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(this, int(snakemake.wildcards.shard), "credit", credit.run)
