"""Recover each day's hazard scale and local volatility."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.paper import recover

with job(snakemake, reads=["p", "grid", "route"]) as this:
    run_shard(this, recover.run, after=["fit_weibull", "fit_vgssd"])
