"""Tabulate and draw the elasticities under each changed choice."""

from jtdvol.engine.job import job
from jtdvol.io.csvfile import write_csv
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.robustness import outputs
from jtdvol.studies.robustness.exhibits import (
    robustness_figure,
    robustness_table,
    variance_share_table,
)
from jtdvol.studies.robustness.summary import summarise, variance_shares

with job(snakemake, reads=["robustness", "r2_threshold", "cds", "quotes", "vgssd"]) as this:
    folder, source = this.results.folder, this.results.source
    means, lost = summarise(this.results, this.config)
    write_csv(outputs.LOST_DAYS.under(folder), outputs.LOST_DAYS.names, lost.to_dict("records"))
    save_table(robustness_table(means), outputs.ELASTICITIES, folder, source)
    save_figure(robustness_figure(means), outputs.ELASTICITIES_FIGURE.under(folder), source.line)
    assumed = list(means.ticker[means[SHAPE_ASSUMED]].unique())
    shares = variance_share_table(variance_shares(this.results, this.config), assumed)
    save_table(shares, outputs.VARIANCE_SHARE, folder, source)
