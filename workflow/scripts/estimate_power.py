"""Estimate p from the way that CDS spreads have moved with the stock."""

from jtdvol.analysis.estimate_power import estimate_power
from jtdvol.analysis.history import ANY_SPLIT, histories
from jtdvol.analysis.known_truth import power_caveat
from jtdvol.engine.job import job
from jtdvol.exhibits.estimate import estimate_figure, estimate_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["raw", "cds", "bootstrap"]) as this:
    stem, source = this.results.folder / "dynamics" / "power", this.results.source
    level, caveat = this.config.bootstrap.level, power_caveat(this.config.raw)
    variants = this.results.folder / "direct" / "variants.csv"
    found = estimate_power(histories(this.results, this.config.cds, ANY_SPLIT), variants, level)
    save_table(estimate_table(found, level, caveat), stem, source)
    save_figure(estimate_figure(found), stem, f"{source.line} {caveat}")
