"""Write fits.csv, and the table and figure of each model's errors."""

from jtdvol.csvfile import write_csv
from jtdvol.engine.job import job
from jtdvol.exhibits.comparison import comparison_figure, comparison_table, with_caveat
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.largecsv import read_large_csv
from jtdvol.steps.compare_models import COLUMNS, fit_row

with job(snakemake, reads=[]) as this:
    folder, source = this.results.folder / "compare", with_caveat(this.results.source)
    write_csv(folder / "fits.csv", COLUMNS, map(fit_row, this.results.merged("compare_models")))
    fits = read_large_csv(folder / "fits.csv", lambda rows: rows.drop(columns="reason"), ["notes"])
    save_table(comparison_table(fits), folder / "errors", source)
    save_figure(comparison_figure(fits), folder / "errors", source.line)
