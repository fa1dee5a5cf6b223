"""Run each day's regressions, and write regressions.csv."""

from jtdvol.engine.job import job
from jtdvol.studies.paper.collect import write_regressions

with job(snakemake, reads=["grid", "r2_threshold"]) as this:
    write_regressions(this)
