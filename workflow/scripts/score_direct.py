"""Show the direct fit beside the interpolators, where f and σ are known."""

from jtdvol.analysis.known_truth import is_away, load_truth, surface_errors
from jtdvol.analysis.one_day import DIRECT, PAPER
from jtdvol.engine.job import job
from jtdvol.exhibits.bias import SOURCE, bias_figure, bias_tables
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.table import save_table
from jtdvol.exhibits.truth import surface_truth_figure, surface_truth_table
from jtdvol.models.direct import CarrMadanDirect

with job(snakemake, reads=["raw", "p"]) as this:
    folder, methods = this.results.folder / "direct", {DIRECT: CarrMadanDirect.calibrate}
    for name, table in bias_tables(methods).items():
        save_table(table, folder / name, SOURCE)
    save_figure(bias_figure(methods), folder / "bias", SOURCE.line)
    for path in folder.glob("truth.*"):
        path.unlink()
    if is_away(this.config.raw):
        truth, source = load_truth(this.config.raw), this.results.source
        errors = {
            method: surface_errors(truth, home / "surfaces.parquet", this.config)
            for method, home in ((PAPER, folder.parent), (DIRECT, folder))
        }
        save_table(surface_truth_table(errors), folder / "truth", source)
        save_figure(surface_truth_figure(errors), folder / "truth", source.line)
