"""Write surfaces.parquet."""

from jtdvol.engine.job import job
from jtdvol.studies.paper.collect import write_surfaces

with job(snakemake, reads=["grid"]) as this:
    write_surfaces(this)
