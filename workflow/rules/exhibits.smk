rule write_tables:
    input:
        rules.collect_days.output,
        rules.regress.output,
        stamp("write_tables", files=PUBLISHED),
    output:
        table_files("tables", *(f"table{n}" for n in range(1, 6))),
        table_files("tables", "elasticities", "published", "reconciliation", "attrition"),
        table_files("tables", "cross_section", "names"),
    log:
        LOGS / "write_tables.log",
    conda:
        CONDA
    script:
        "../scripts/write_tables.py"


rule draw_surfaces:
    input:
        rules.collect_days.output,
        rules.regress.output,
        rules.collect_surfaces.output,
        stamp("draw_surfaces"),
    output:
        figure_files("figures", "figure1", "figure2", "headline"),
        RESULTS / "figures" / "headline.csv",
    log:
        LOGS / "draw_surfaces.log",
    priority: 1
    conda:
        CONDA
    script:
        "../scripts/draw_surfaces.py"


rule draw_diagnostics:
    input:
        rules.collect_days.output,
        rules.regress.output,
        rules.collect_surfaces.output,
        stamp("draw_diagnostics"),
    output:
        figure_files("figures", "parameters", "errors"),
        figure_files("figures", "truth") if HAS_TRUTH else [],
        table_files("tables", "truth") if HAS_TRUTH else [],
    log:
        LOGS / "draw_diagnostics.log",
    priority: 2
    conda:
        CONDA
    script:
        "../scripts/draw_diagnostics.py"


rule measure_power:
    input:
        rules.ingest.output.store,
        rules.collect_days.output,
        stamp("measure_power"),
    output:
        table_files("tables", "power"),
        figure_files("figures", "power"),
    log:
        LOGS / "measure_power.log",
    priority: 2
    conda:
        CONDA
    script:
        "../scripts/measure_power.py"


rule measure_bias:
    input:
        stamp("measure_bias"),
    output:
        table_files("tables", "bias", "bias_slopes"),
        figure_files("figures", "bias"),
    log:
        LOGS / "measure_bias.log",
    conda:
        CONDA
    script:
        "../scripts/measure_bias.py"
