"""Write manifest.json and report.html, which mark a run as whole."""

from jtdvol.analysis.study import Study
from jtdvol.engine.job import job
from jtdvol.engine.manifest import write_manifest
from jtdvol.engine.prune import remove_retired_records
from jtdvol.exhibits.report import write_report

with job(snakemake, reads=["*"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    remove_retired_records(this.results)
    write_manifest(this.results, this.config)
    write_report(folder, study, snakemake.params.sections)
    this.log(f"finished: {folder / 'report.html'}")
