"""Write days.csv."""

from jtdvol.engine.job import job
from jtdvol.studies.paper.collect import write_days

with job(
    snakemake,
    reads=[
        "raw",
        "grid",
        "poor_fit",
        "poor_cds_fit",
        "cds",
        "quotes",
        "p",
        "tickers",
        "start",
        "end",
    ],
) as this:
    write_days(this)
