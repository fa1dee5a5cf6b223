"""Score the forecasts, and set the puts' default beside the CDS curve's."""

from jtdvol.analysis.scores import scores, unscored
from jtdvol.engine.job import job
from jtdvol.exhibits.dynamics import default_table, scores_table
from jtdvol.exhibits.table import save_table
from jtdvol.largecsv import read_large_csv

with job(snakemake, reads=["bootstrap"]) as this:
    folder, source = this.results.folder / "dynamics", this.results.source
    found = scores(folder / "errors.csv", this.config.bootstrap.level)
    save_table(scores_table(found, unscored(folder / "errors.csv")), folder / "scores", source)
    puts = read_large_csv(
        folder / "puts.csv", lambda rows: rows.drop(columns="date"), ["ticker", "reason"]
    )
    save_table(default_table(puts), folder / "default", source)
