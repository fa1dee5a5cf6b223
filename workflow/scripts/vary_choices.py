"""Run the study again with one choice changed at a time."""

from jtdvol.study.job import job
from jtdvol.study.robustness import run_shard

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(this, int(snakemake.wildcards.shard))
