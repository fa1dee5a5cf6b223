"""Fit every model to the sampled days."""

from jtdvol.study.compare import run_shard
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(this, int(snakemake.wildcards.shard))
