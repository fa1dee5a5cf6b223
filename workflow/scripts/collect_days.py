"""Write days.csv."""

from jtdvol.analysis.collect_days import write_days
from jtdvol.engine.job import job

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
    write_days(this, getattr(snakemake.params, "options_suffice", False))
