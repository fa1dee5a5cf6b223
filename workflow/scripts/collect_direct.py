"""Write the direct fits' days, surfaces, regressions, quotes and forwards."""

from jtdvol.analysis.collect_direct import write_direct
from jtdvol.engine.job import job

with job(snakemake, reads=["grid", "r2_threshold", "poor_fit", "quotes", "direct"]) as this:
    write_direct(this)
