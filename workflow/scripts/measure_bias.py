"""Show what the interpolators cost where f and σ are known."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.checks.bias_exhibits import SOURCE, bias_figure, bias_tables

with job(snakemake, reads=[]) as this:
    folder, tables = this.results.folder, bias_tables({})
    save_table(tables["bias"], outputs.BIAS, folder, SOURCE)
    save_table(tables["bias_slopes"], outputs.BIAS_SLOPES, folder, SOURCE)
    save_figure(bias_figure({}), outputs.BIAS_FIGURE.under(folder), SOURCE.line)
