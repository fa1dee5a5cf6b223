"""Write fits.csv, and the table and figure of each model's errors."""

from jtdvol.csvfile import read_csv, write_csv
from jtdvol.exhibits.comparison import comparison_figure, comparison_table, with_caveat
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.study.compare import COLUMNS
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    folder, source = this.results.folder / "compare", with_caveat(this.results.source)
    write_csv(folder / "fits.csv", COLUMNS, this.results.merged("compare"))
    fits = read_csv(folder / "fits.csv")
    save_table(comparison_table(fits), folder / "errors", source)
    save_figure(comparison_figure(fits), folder / "errors", source.line)
