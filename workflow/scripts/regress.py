"""Run each day's regressions, and write regressions.csv."""

from jtdvol.analysis.regressions import write_regressions
from jtdvol.engine.job import job

with job(snakemake, reads=["grid", "r2_threshold"]) as this:
    write_regressions(this)
