"""Write the direct fits' days, surfaces, regressions, quotes and forwards."""

from jtdvol.engine.job import job
from jtdvol.studies.direct.collect import write_direct

with job(snakemake, reads=["grid", "r2_threshold", "poor_fit", "quotes", "direct"]) as this:
    write_direct(this)
