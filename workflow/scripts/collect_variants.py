"""Write the refitted days' results."""

from jtdvol.engine.job import job
from jtdvol.studies.direct.collect_variants import write_variants

with job(snakemake, reads=[]) as this:
    write_variants(this)
