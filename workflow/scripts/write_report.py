"""Write manifest.json and report.html, which mark a run as whole."""

from jtdvol.analysis.known_truth import is_away
from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.engine.manifest import mark_left_behind, write_manifest
from jtdvol.engine.prune import remove_retired_records
from jtdvol.exhibits.report import closing_lines, write_report
from jtdvol.files import write_text

with job(snakemake, reads=["*"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    remove_retired_records(this.results)
    warnings = mark_left_behind(folder, snakemake.params.left_behind)
    write_manifest(this.results, this.config, snakemake.params.left_behind)
    sections = [*snakemake.params.sections, *["away"] * is_away(this.config.raw)]
    closing = closing_lines(folder, study, "direct" in sections)
    write_text(this.results.work / "closing.txt", "\n".join([*warnings, closing]))
    write_report(this.results, study, sections)
