"""Write each day's elasticities, forecast errors and default implied by puts."""

from jtdvol.analysis.collect_dynamics import write_dynamics
from jtdvol.engine.job import job

with job(snakemake, reads=["cds"]) as this:
    write_dynamics(this)
