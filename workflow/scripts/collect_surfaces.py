"""Write surfaces.parquet."""

from jtdvol.study.job import job
from jtdvol.study.surface_file import write_surfaces

with job(snakemake.config, snakemake.log[0]) as this:
    write_surfaces(this)
