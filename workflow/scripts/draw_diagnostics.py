"""Draw parameters and errors over time, and against the truth where it is known."""

from jtdvol.engine.job import job
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.known_truth import is_away, load_truth, surface_errors
from jtdvol.studies.common.names import PAPER
from jtdvol.studies.common.shape_notes import source_line
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper import outputs
from jtdvol.studies.paper.checks.diagnostics import errors_figure, parameters_figure
from jtdvol.studies.paper.checks.truth import (
    surface_truth_figure,
    surface_truth_table,
    truth_figure,
    truth_table,
    with_truth,
)

with job(snakemake, reads=["raw", "reprice", "p"]) as this:
    study, folder = (
        Study.load(this.results, this.config, outputs.DAYS, outputs.REGRESSIONS),
        this.results.folder,
    )
    save_figure(
        parameters_figure(study), outputs.PARAMETERS_FIGURE.under(folder), source_line(study)
    )
    save_figure(errors_figure(study), outputs.ERRORS_FIGURE.under(folder), study.source.line)
    truth, stem = load_truth(this.config.raw), outputs.TRUTH_FIGURE.under(folder)
    if is_away(this.config.raw):
        errors = {PAPER: surface_errors(truth, outputs.SURFACES.under(folder), this.config)}
        save_table(surface_truth_table(errors), outputs.SURFACE_TRUTH, folder, study.source)
        save_figure(surface_truth_figure(errors), stem, study.source.line)
    elif len(truth):
        days = with_truth(study.days, truth)
        save_table(truth_table(days), outputs.TRUTH, folder, study.source)
        save_figure(truth_figure(days), stem, study.source.line)
    else:
        outputs.TRUTH.remove_from(folder)
        outputs.TRUTH_FIGURE.remove_from(folder)
