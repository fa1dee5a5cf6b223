"""Measure how CDS spreads have moved with the stock."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.known_truth import power_caveat
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.extensions.elasticity_exhibits import (
    period_table,
    power_figure,
    power_table,
)
from jtdvol.studies.paper.extensions.observed_elasticities import observed_elasticities

with job(snakemake, reads=["raw", "cds", "bootstrap"]) as this:
    folder, source, level = this.results.folder, this.results.source, this.config.bootstrap.level
    found, by_period = observed_elasticities(this.results, this.config.cds, level)
    caveat, stem = power_caveat(this.config.raw), outputs.OBSERVED_ELASTICITIES_FIGURE.under(folder)
    save_table(power_table(found, caveat), outputs.OBSERVED_ELASTICITIES, folder, source)
    periods = period_table(by_period, caveat)
    save_table(periods, outputs.OBSERVED_ELASTICITIES_BY_PERIOD, folder, source)
    save_figure(power_figure(found, level), stem, f"{source.line} {caveat}")
