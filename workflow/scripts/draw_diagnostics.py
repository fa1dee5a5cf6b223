"""Draw parameters and errors over time, and against the truth where it is known."""

from jtdvol.analysis.study import Study
from jtdvol.data.origin import true_parameter_files
from jtdvol.engine.job import job
from jtdvol.exhibits.diagnostics import errors_figure, parameters_figure
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.exhibits.truth import truth_figure, truth_table, with_truth

with job(snakemake, reads=["raw", "reprice"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    save_figure(parameters_figure(study), folder / "figures" / "parameters", study.source.line)
    save_figure(errors_figure(study), folder / "figures" / "errors", study.source.line)
    if truth := true_parameter_files(this.config.raw):
        days = with_truth(study.days, truth)
        save_table(truth_table(days), folder / "tables" / "truth", study.source)
        save_figure(truth_figure(days), folder / "figures" / "truth", study.source.line)
    else:
        # An earlier, synthetic run in this folder must not leave its exhibits among these.
        for path in [*folder.glob("tables/truth.*"), *folder.glob("figures/truth.*")]:
            path.unlink()
