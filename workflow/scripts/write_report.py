"""Write manifest.json and report.html, which mark a run as whole."""

from jtdvol.exhibits.report import write_report
from jtdvol.study.finished import Study
from jtdvol.study.job import job
from jtdvol.study.manifest import write_manifest

with job(snakemake.config, snakemake.log[0]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder
    write_manifest(this.results, this.config)
    write_report(folder, study, snakemake.params.sections)
    this.log(f"finished: {folder / 'report.html'}")
