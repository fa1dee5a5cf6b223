"""Estimate p from the way that CDS spreads have moved with the stock."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.history import ANY_SPLIT, histories
from jtdvol.studies.common.known_truth import power_caveat
from jtdvol.studies.direct import outputs
from jtdvol.studies.direct.hazard_power import estimate_hazard_power
from jtdvol.studies.direct.hazard_power_exhibits import estimate_figure, estimate_table
from jtdvol.studies.paper import outputs as paper

with job(snakemake, reads=["raw", "cds", "bootstrap"]) as this:
    folder, source = this.results.folder, this.results.source
    level, caveat = this.config.bootstrap.level, power_caveat(this.config.raw)
    firms = histories(this.results, paper.DAYS, this.config.cds, ANY_SPLIT)
    found = estimate_hazard_power(firms, outputs.VARIANTS.under(folder), level)
    save_table(estimate_table(found, level, caveat), outputs.HAZARD_POWER, folder, source)
    stem = outputs.HAZARD_POWER_FIGURE.under(folder)
    save_figure(estimate_figure(found), stem, f"{source.line} {caveat}")
