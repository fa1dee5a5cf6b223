"""Fit VGSSD to each day's default-free option prices."""

from jtdvol.study import smile
from jtdvol.study.job import job
from jtdvol.study.steps import run_shard

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(this, int(snakemake.wildcards.shard), "smile", smile.run, after=["credit"])
