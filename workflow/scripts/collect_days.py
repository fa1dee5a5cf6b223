"""Write days.csv."""

from jtdvol.study.collect import write_days
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    write_days(this)
