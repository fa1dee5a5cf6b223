OPTIONAL = optional_outputs()
SECTIONS = [*OPTIONAL, *(["truth"] if HAS_TRUTH else [])]


rule write_report:
    input:
        rules.write_tables.output,
        rules.draw_surfaces.output,
        rules.draw_diagnostics.output,
        rules.measure_bias.output,
        rules.ingest.output.audit,
        rules.collect_days.output,
        rules.regress.output,
        rules.collect_surfaces.output,
        *OPTIONAL.values(),
        stamp(
            "write_report",
            SETTINGS,
            SECTIONS,
            everything_so_far(),
            package_hash(),
            files=[PACKAGE / "exhibits" / "report.html.jinja"],
        ),
    output:
        RESULTS / "report.html",
        RESULTS / "manifest.json",
    log:
        LOGS / "write_report.log",
    localrule: True
    conda:
        CONDA
    params:
        sections=SECTIONS,
    script:
        "../scripts/write_report.py"
