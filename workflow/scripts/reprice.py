"""Check each day's recovered model with the forward PDE."""

from jtdvol.study import repricing
from jtdvol.study.job import job
from jtdvol.study.steps import run_shard

with job(snakemake.config, snakemake.log[0]) as this:
    run_shard(
        this,
        int(snakemake.wildcards.shard),
        "repricing",
        repricing.run,
        after=["credit", "smile", "surface"],
    )
