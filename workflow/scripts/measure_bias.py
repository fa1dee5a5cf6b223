"""Show what the interpolators cost where f and σ are known."""

from jtdvol.exhibits.bias import SOURCE, bias_figure, bias_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    folder = this.results.folder
    save_table(bias_table(), folder / "tables" / "bias", SOURCE)
    save_figure(bias_figure(), folder / "figures" / "bias", SOURCE.line)
