"""Draw parameters and errors over time, and against the truth where it is known."""

from jtdvol.analysis.known_truth import is_away, load_truth, surface_errors
from jtdvol.analysis.one_day import PAPER
from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.exhibits.assumed_shape import source_line
from jtdvol.exhibits.diagnostics import errors_figure, parameters_figure
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.exhibits.truth import (
    surface_truth_figure,
    surface_truth_table,
    truth_figure,
    truth_table,
    with_truth,
)

with job(snakemake, reads=["raw", "reprice", "p"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    save_figure(parameters_figure(study), folder / "figures" / "parameters", source_line(study))
    save_figure(errors_figure(study), folder / "figures" / "errors", study.source.line)
    truth = load_truth(this.config.raw)
    if is_away(this.config.raw):
        errors = {PAPER: surface_errors(truth, folder / "surfaces.parquet", this.config)}
        save_table(surface_truth_table(errors), folder / "tables" / "truth", study.source)
        save_figure(surface_truth_figure(errors), folder / "figures" / "truth", study.source.line)
    elif len(truth):
        days = with_truth(study.days, truth)
        save_table(truth_table(days), folder / "tables" / "truth", study.source)
        save_figure(truth_figure(days), folder / "figures" / "truth", study.source.line)
    else:
        # An earlier, synthetic run in this folder must not leave its exhibits among these.
        for path in [*folder.glob("tables/truth.*"), *folder.glob("figures/truth.*")]:
            path.unlink()
