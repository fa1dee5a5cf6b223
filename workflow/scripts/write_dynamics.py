"""Score the forecasts, and set the puts' default beside the CDS curve's."""

from jtdvol.engine.job import job
from jtdvol.io.largecsv import read_large_csv
from jtdvol.report.table import save_table
from jtdvol.studies.direct.outputs import HAZARD_POWER
from jtdvol.studies.dynamics import outputs
from jtdvol.studies.dynamics.exhibits import default_table, moves_table, scores_table, slopes_table
from jtdvol.studies.dynamics.in_sample import in_sample
from jtdvol.studies.dynamics.put_slopes import put_slopes
from jtdvol.studies.dynamics.scores import one_sided_quotes, scores, scores_by_move, unscored

with job(snakemake, reads=["bootstrap", "p"]) as this:
    folder, source, level = this.results.folder, this.results.source, this.config.bootstrap.level
    errors, changes = outputs.ERRORS.under(folder), outputs.PUT_CHANGES.under(folder)
    found = scores(errors, level), scores_by_move(errors, level), put_slopes(changes, level)
    tickers = {ticker for rows in found for ticker in rows.ticker}
    labels = in_sample(tickers, this.config, folder / HAZARD_POWER.files[0])
    overall, by_move, slopes = (rows.assign(in_sample=rows.ticker.map(labels)) for rows in found)
    table = scores_table(overall, unscored(errors), one_sided_quotes(errors))
    save_table(table, outputs.SCORES, folder, source)
    save_table(moves_table(by_move), outputs.SCORES_BY_MOVE, folder, source)
    save_table(slopes_table(slopes, unscored(changes), level), outputs.PUT_SLOPES, folder, source)
    puts = read_large_csv(
        outputs.PUTS.under(folder), lambda rows: rows.drop(columns="date"), ["ticker", "reason"]
    )
    save_table(default_table(puts), outputs.DEFAULT, folder, source)
