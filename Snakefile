from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

if Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/extras.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.write_report.output,


rule robustness:
    input:
        rules.summarise_robustness.output,
        rules.write_report.output,


rule compare:
    input:
        rules.summarise_comparison.output,
        rules.write_report.output,


rule papers:
    input:
        rules.collect_claims.output,
        rules.write_report.output,


onerror:
    repeat_errors()
