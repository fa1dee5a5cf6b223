"""Show what the interpolators cost where f and σ are known."""

from jtdvol.engine.job import job
from jtdvol.exhibits.bias import SOURCE, bias_figure, bias_tables
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=[]) as this:
    folder = this.results.folder
    for name, table in bias_tables({}).items():
        save_table(table, folder / "tables" / name, SOURCE)
    save_figure(bias_figure({}), folder / "figures" / "bias", SOURCE.line)
