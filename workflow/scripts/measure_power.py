"""Measure how CDS spreads have moved with the stock, as evidence on p."""

from jtdvol.analysis.known_truth import power_caveat
from jtdvol.analysis.measure_power import elasticities
from jtdvol.engine.job import job
from jtdvol.exhibits.power import power_figure, power_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["raw", "p"]) as this:
    folder, source, p = this.results.folder, this.results.source, this.config.p
    found, caveat = elasticities(this.results), power_caveat(this.config.raw)
    save_table(power_table(found, p, caveat), folder / "tables" / "power", source)
    save_figure(power_figure(found, p), folder / "figures" / "power", f"{source.line} {caveat}")
