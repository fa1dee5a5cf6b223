"""Tabulate and draw the elasticities under each changed choice."""

from jtdvol.analysis.summarise_robustness import summarise
from jtdvol.csvfile import write_csv
from jtdvol.engine.job import job
from jtdvol.exhibits.robustness import robustness_figure, robustness_table
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["robustness", "r2_threshold", "cds", "quotes", "vgssd"]) as this:
    folder, source = this.results.folder / "robustness", this.results.source
    means, lost = summarise(this.results, this.config)
    write_csv(folder / "lost_days.csv", list(lost.columns), lost.to_dict("records"))
    save_table(robustness_table(means), folder / "elasticities", source)
    save_figure(robustness_figure(means), folder / "elasticities", source.line)
