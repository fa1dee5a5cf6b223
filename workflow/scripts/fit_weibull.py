"""Fit each day's survival curve to its CDS quotes."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.paper import fit_weibull

with job(snakemake, reads=["cds", "quotes"]) as this:
    run_shard(this, fit_weibull.run)
