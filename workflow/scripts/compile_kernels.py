"""Compile the direct fit's solvers once, so that the jobs that need them only load them."""

from pathlib import Path

from jtdvol.engine.job import job
from jtdvol.models.direct.warm_up import warm_up

with job(snakemake, reads=[]) as this:
    warm_up()
    Path(snakemake.output[0]).touch()
