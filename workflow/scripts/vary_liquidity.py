"""Fit the chosen days directly, under each premium for liquidity."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.robustness import vary_liquidity

with job(
    snakemake,
    reads=["robustness", "p", "cds", "quotes", "vgssd", "grid", "direct"],
    lane="liquidity",
) as this:
    run_shard(this, vary_liquidity.run, only=vary_liquidity.sampled_days(this.results))
