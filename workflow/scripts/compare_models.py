"""Fit every model to the sampled days."""

from jtdvol.engine.job import job
from jtdvol.studies.comparison.compare_models import run_shard

with job(
    snakemake, reads=["p", "cds", "quotes", "vgssd", "grid", "compare"], lane="compare"
) as this:
    run_shard(this)
