"""Run the study again with one choice changed at a time."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.robustness import vary_choices

with job(
    snakemake,
    reads=["robustness", "p", "route", "cds", "quotes", "vgssd", "grid"],
    lane="robustness",
) as this:
    run_shard(this, vary_choices.run)
