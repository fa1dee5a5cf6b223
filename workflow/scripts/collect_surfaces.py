"""Write surfaces.parquet."""

from jtdvol.analysis.collect_surfaces import write_surfaces
from jtdvol.engine.job import job
from jtdvol.engine.outcome import Stopped

with job(snakemake, reads=["grid"]) as this:
    days = this.results.merged("recover")
    surfaces = ((day, day.result) for day in days if not isinstance(day.result, Stopped))
    write_surfaces(this, this.results.folder / "surfaces.parquet", surfaces)
