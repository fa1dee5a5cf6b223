"""Write the refitted days' results."""

from jtdvol.analysis.collect_variants import write_variants
from jtdvol.engine.job import job

with job(snakemake, reads=[]) as this:
    write_variants(this)
