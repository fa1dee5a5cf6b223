from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

if Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/stamps.smk"
include: "workflow/rules/terminal.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/direct.smk"
include: "workflow/rules/dynamics.smk"
include: "workflow/rules/extras.smk"
include: "workflow/rules/report.smk"


rule all:
    """The study, its exhibits and report.html."""
    default_target: True
    input:
        target_files,


rule direct:
    """Also the same model fitted straight to the quotes, and which findings survive that."""
    input:
        target_files,


rule dynamics:
    """Also `direct`, and the model through time: hedges, forecasts, and default from options alone."""
    input:
        target_files,


rule robustness:
    """Also the elasticities with one choice changed at a time."""
    input:
        target_files,


rule compare:
    """Also every model's errors on the same quotes."""
    input:
        target_files,


rule papers:
    """Also the companion papers' exhibits, and claims.csv."""
    input:
        target_files,


onstart:
    begin()


onsuccess:
    show_outcome()


onerror:
    repeat_errors()
