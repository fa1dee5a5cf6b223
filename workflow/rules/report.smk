rule write_report:
    input:
        rules.write_tables.output,
        rules.draw_surfaces.output,
        rules.draw_diagnostics.output,
        rules.measure_bias.output,
        rules.measure_power.output,
        rules.ingest.output.audit,
        rules.collect_days.output,
        rules.regress.output,
        rules.collect_surfaces.output,
        optional_outputs,
        lambda wildcards: report_stamp(),
    output:
        RESULTS / "report.html",
        RESULTS / "manifest.json",
    log:
        LOGS / "write_report.log",
    localrule: True
    conda:
        CONDA
    params:
        sections=report_sections,
        left_behind=left_behind,
    script:
        "../scripts/write_report.py"
