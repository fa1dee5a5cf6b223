"""Fit a sample of days again under other values of p, recovery, the tail and the short end."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.direct import vary_direct
from jtdvol.studies.direct.sample import refitted_days

with job(snakemake, reads=["p", "cds", "quotes", "vgssd", "grid", "direct"], lane="direct") as this:
    run_shard(this, vary_direct.run, only=refitted_days(this.results, this.config))
