"""Write manifest.json and report.html, which mark a run as whole."""

from jtdvol.data.origin import true_parameter_files
from jtdvol.engine.job import job
from jtdvol.engine.manifest import mark_left_behind, write_manifest
from jtdvol.engine.prune import remove_retired_records
from jtdvol.io.files import write_text
from jtdvol.report.page.build import closing_lines, write_report
from jtdvol.studies.catalogue import OPTIONAL, period_outputs
from jtdvol.studies.common.known_truth import is_away
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.outputs import DAYS, REGRESSIONS

with job(snakemake, reads=["*"]) as this:
    study = Study.load(this.results, this.config, DAYS, REGRESSIONS)
    folder, raw = this.results.folder, this.config.raw
    remove_retired_records(this.results)
    if not this.config.periods:  # Their rules do not run, so they cannot tidy up themselves.
        for output in period_outputs():
            output.remove_from(folder)
    stale = {
        other.target: [folder / name for output in other.outputs for name in output.files]
        for other in OPTIONAL
        if other.target in snakemake.params.left_behind
    }
    warnings = mark_left_behind(folder, stale)
    write_manifest(this.results, this.config, snakemake.params.left_behind)
    sections = [*snakemake.params.sections, *["truth"] * bool(true_parameter_files(raw))]
    sections += ["away"] * is_away(raw)
    closing = closing_lines(folder, study, "direct" in sections)
    write_text(this.results.work / "closing.txt", "\n".join([*warnings, closing]))
    write_report(this.results, study, sections)
