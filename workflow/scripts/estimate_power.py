"""Estimate p from the way that CDS spreads have moved with the stock."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.known_truth import power_caveat
from jtdvol.studies.direct import hazard_power, outputs
from jtdvol.studies.direct.hazard_power_exhibits import (
    estimate_figure,
    estimate_table,
    period_table,
)

with job(snakemake, reads=["raw", "cds", "bootstrap", "estimate_p"]) as this:
    config, folder, source = this.config, this.results.folder, this.results.source
    level, caveat = config.bootstrap.level, power_caveat(config.raw)
    estimates = hazard_power.estimate_hazard_power(
        hazard_power.load_histories(this.results, config),
        hazard_power.read_refits(outputs.VARIANTS.under(folder)),
        level,
        config.cds.liquidity_share,
        hazard_power.load_index(this.results, config),
    )
    found = estimates.whole_sample
    save_table(estimate_table(found, level, caveat), outputs.HAZARD_POWER, folder, source)
    save_table(period_table(estimates, level, caveat), outputs.HAZARD_POWER_PERIODS, folder, source)
    stem = outputs.HAZARD_POWER_FIGURE.under(folder)
    save_figure(estimate_figure(found), stem, f"{source.line} {caveat}")
