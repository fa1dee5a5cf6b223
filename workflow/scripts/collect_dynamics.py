"""Write each day's elasticities, forecast errors and default implied by puts."""

from jtdvol.engine.job import job
from jtdvol.studies.dynamics.collect import write_dynamics

with job(snakemake, reads=["cds"]) as this:
    write_dynamics(this)
