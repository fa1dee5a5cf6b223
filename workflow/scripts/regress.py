"""Run each day's regressions, and write regressions.csv."""

from jtdvol.study.collect import write_regressions
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    write_regressions(this)
