"""Give each day's hedges, and carry its model forward to the next day and the next week."""

from jtdvol.engine.job import job
from jtdvol.engine.shards import run_shard
from jtdvol.studies.dynamics import carry_forward
from jtdvol.studies.dynamics.horizons import LaterCloses

with job(snakemake, reads=["cds", "quotes", "direct"], lane="dynamics") as this:
    later = LaterCloses(this.results.store, this.results.shards)
    run_shard(this, carry_forward.run, after=["fit_direct"], later=later)
