"""Score the forecasts, and set the puts' default beside the CDS curve's."""

from jtdvol.engine.job import job
from jtdvol.io.largecsv import read_large_csv
from jtdvol.report.table import save_table
from jtdvol.studies.dynamics import outputs
from jtdvol.studies.dynamics.exhibits import default_table, scores_table
from jtdvol.studies.dynamics.scores import scores, unscored

with job(snakemake, reads=["bootstrap"]) as this:
    folder, source = this.results.folder, this.results.source
    errors = outputs.ERRORS.under(folder)
    found = scores(errors, this.config.bootstrap.level)
    save_table(scores_table(found, unscored(errors)), outputs.SCORES, folder, source)
    puts = read_large_csv(
        outputs.PUTS.under(folder), lambda rows: rows.drop(columns="date"), ["ticker", "reason"]
    )
    save_table(default_table(puts), outputs.DEFAULT, folder, source)
