"""Check each day's recovered model with the forward PDE."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.paper import reprice

with job(snakemake, reads=["p", "grid", "reprice"]) as this:
    run_shard(this, reprice.run, after=["fit_weibull", "fit_vgssd", "recover"])
