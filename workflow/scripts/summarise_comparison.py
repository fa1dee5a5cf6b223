"""Write fits.csv, and the table and figure of each model's errors."""

from jtdvol.engine.job import job
from jtdvol.io.csvfile import write_csv
from jtdvol.io.largecsv import read_large_csv
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.comparison import outputs
from jtdvol.studies.comparison.compare_models import fit_row
from jtdvol.studies.comparison.exhibits import comparison_figure, comparison_table, with_caveat

with job(snakemake, reads=[]) as this:
    folder, source = this.results.folder, with_caveat(this.results.source)
    path = outputs.FITS.under(folder)
    write_csv(path, outputs.FITS.names, map(fit_row, this.results.merged("compare_models")))
    fits = read_large_csv(path, lambda rows: rows.drop(columns="reason"), ["notes"])
    save_table(comparison_table(fits), outputs.ERRORS, folder, source)
    save_figure(comparison_figure(fits), outputs.ERRORS_FIGURE.under(folder), source.line)
