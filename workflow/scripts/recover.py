"""Recover each day's hazard scale and local volatility."""

from jtdvol.study import surface
from jtdvol.study.job import job
from jtdvol.study.steps import run_shard

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(
        this, int(snakemake.wildcards.shard), "surface", surface.run, after=["credit", "smile"]
    )
