"""Show the direct fit beside the interpolators, where f and σ are known."""

from jtdvol.engine.job import job
from jtdvol.models.direct import CarrMadanDirect
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.known_truth import is_away, load_truth, surface_errors
from jtdvol.studies.common.names import DIRECT, PAPER
from jtdvol.studies.direct import outputs
from jtdvol.studies.paper import outputs as paper
from jtdvol.studies.paper.checks.bias_exhibits import SOURCE, bias_figure, bias_tables
from jtdvol.studies.paper.checks.truth import surface_truth_figure, surface_truth_table

with job(snakemake, reads=["raw", "p"]) as this:
    folder, methods = this.results.folder, {DIRECT: CarrMadanDirect.calibrate}
    tables = bias_tables(methods)
    save_table(tables["bias"], outputs.BIAS, folder, SOURCE)
    save_table(tables["bias_slopes"], outputs.BIAS_SLOPES, folder, SOURCE)
    save_figure(bias_figure(methods), outputs.BIAS_FIGURE.under(folder), SOURCE.line)
    outputs.TRUTH.remove_from(folder)
    outputs.TRUTH_FIGURE.remove_from(folder)
    if is_away(this.config.raw):
        truth, source = load_truth(this.config.raw), this.results.source
        errors = {
            method: surface_errors(truth, surfaces.under(folder), this.config)
            for method, surfaces in ((PAPER, paper.SURFACES), (DIRECT, outputs.SURFACES))
        }
        save_table(surface_truth_table(errors), outputs.TRUTH, folder, source)
        save_figure(surface_truth_figure(errors), outputs.TRUTH_FIGURE.under(folder), source.line)
