"""Write surfaces.parquet."""

from jtdvol.analysis.collect_surfaces import write_surfaces
from jtdvol.engine.job import job

with job(snakemake, reads=["grid"]) as this:
    write_surfaces(this)
