"""Draw Figures 1 and 2, and default's share of variance, which opens the report."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.studies.common.names import PAPER
from jtdvol.studies.common.shape_notes import source_line
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share_exhibits import save_variance_share
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.extensions.headline import headline
from jtdvol.studies.paper.extensions.headline_exhibits import headline_figure, save_numbers
from jtdvol.studies.paper.figures import figure1, figure2, paper_measures, subsets

with job(snakemake, reads=["grid", "bootstrap", "direct"]) as this:
    study, folder = (
        Study.load(this.results, this.config, outputs.DAYS, outputs.REGRESSIONS),
        this.results.folder,
    )
    surfaces, line = outputs.SURFACES.under(folder), source_line(study)
    groups = subsets(study, surfaces, paper_measures)
    save_figure(figure1(study, groups), outputs.FIGURE1.under(folder), line)
    save_figure(figure2(study, groups), outputs.FIGURE2.under(folder), line)
    curves = headline(surfaces, this.config)
    band = f"{this.config.bootstrap.level:.0%} interval\nfor the mean over days"
    save_figure(headline_figure(curves, PAPER, band), outputs.HEADLINE_FIGURE.under(folder), line)
    save_numbers(curves, outputs.HEADLINE, folder, study.source)
    save_variance_share(
        study, PAPER, folder, outputs.DAYS, outputs.VARIANCE_SHARE, outputs.VARIANCE_SHARE_FIGURE
    )
