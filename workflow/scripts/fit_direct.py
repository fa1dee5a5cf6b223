"""Fit each day's σ and f straight to its quotes."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.direct import fit_direct

with job(
    snakemake,
    reads=["p", "cds", "quotes", "vgssd", "grid", "reprice", "direct", "bootstrap"],
    lane="direct",
) as this:
    run_shard(this, fit_direct.run)
