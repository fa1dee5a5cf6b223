"""Measure how CDS spreads have moved with the stock."""

from jtdvol.analysis.known_truth import power_caveat
from jtdvol.analysis.measure_power import elasticities
from jtdvol.engine.job import job
from jtdvol.exhibits.power import power_figure, power_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["raw", "cds", "bootstrap"]) as this:
    folder, source, level = this.results.folder, this.results.source, this.config.bootstrap.level
    found, caveat = (
        elasticities(this.results, this.config.cds, level),
        power_caveat(this.config.raw),
    )
    save_table(power_table(found, caveat), folder / "tables" / "power", source)
    save_figure(power_figure(found, level), folder / "figures" / "power", f"{source.line} {caveat}")
