"""Draw Figures 1 and 2, and the default share that opens the report."""

from jtdvol.analysis.headline import headline
from jtdvol.analysis.one_day import PAPER
from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.exhibits.assumed_shape import source_line
from jtdvol.exhibits.headline import save_headline
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.surface_figures import figure1, figure2, paper_measures, subsets

with job(snakemake, reads=["grid", "bootstrap"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    groups = subsets(study, folder / "surfaces.parquet", paper_measures)
    save_figure(figure1(study, groups), folder / "figures" / "figure1", line := source_line(study))
    save_figure(figure2(study, groups), folder / "figures" / "figure2", line)
    curves = headline(folder / "surfaces.parquet", this.config)
    band = f"{this.config.bootstrap.level:.0%} interval\nfor the mean over days"
    save_headline(curves, folder / "figures" / "headline", study.source, PAPER, band, line)
