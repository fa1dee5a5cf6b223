"""Fit VGSSD to each day's default-free option prices."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.paper import fit_vgssd

with job(snakemake, reads=["p", "quotes", "vgssd", "grid"]) as this:
    run_shard(this, fit_vgssd.run, after=["fit_weibull"])
