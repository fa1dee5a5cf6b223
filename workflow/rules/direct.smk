# From here on the rules are optional. A target's last rule has a stamp that covers all before it,
# so that the report can tell whether the target is current.
STUDY_RULES = list(STAMPS)


rule compile_kernels:
    input:
        stamp("compile_kernels"),
    output:
        WORK / "kernels.compiled",
    log:
        LOGS / "compile_kernels.log",
    priority: 7
    conda:
        CONDA
    script:
        "../scripts/compile_kernels.py"


rule fit_direct:
    input:
        rules.ingest.output.store,
        rules.compile_kernels.output,
        stamp("fit_direct"),
    output:
        records("fit_direct"),
    log:
        LOGS / "fit_direct-{shard}.log",
    priority: 3
    conda:
        CONDA
    script:
        "../scripts/fit_direct.py"


rule collect_direct:
    input:
        all_records("fit_direct"),
        stamp("collect_direct"),
    output:
        [RESULTS / "direct" / f"{name}.csv" for name in ("days", "regressions", "forwards")],
        [RESULTS / "direct" / f"{name}.parquet" for name in ("surfaces", "quotes")],
    log:
        LOGS / "collect_direct.log",
    conda:
        CONDA
    script:
        "../scripts/collect_direct.py"


rule vary_direct:
    input:
        rules.ingest.output.store,
        rules.collect_direct.output,
        stamp("vary_direct"),
    output:
        records("vary_direct"),
    log:
        LOGS / "vary_direct-{shard}.log",
    conda:
        CONDA
    script:
        "../scripts/vary_direct.py"


rule collect_variants:
    input:
        all_records("vary_direct"),
        stamp("collect_variants"),
    output:
        [RESULTS / "direct" / f"{name}.csv" for name in ("variants", "short_end")],
    log:
        LOGS / "collect_variants.log",
    conda:
        CONDA
    script:
        "../scripts/collect_variants.py"


rule estimate_power:
    input:
        rules.ingest.output.store,
        rules.collect_days.output,
        rules.collect_variants.output,
        stamp("estimate_power"),
    output:
        table_files("dynamics", "power"),
        figure_files("dynamics", "power"),
    log:
        LOGS / "estimate_power.log",
    conda:
        CONDA
    script:
        "../scripts/estimate_power.py"


rule score_direct:
    input:
        rules.collect_surfaces.output,
        rules.collect_direct.output,
        stamp("score_direct"),
    output:
        table_files("direct", "bias", "bias_slopes"),
        figure_files("direct", "bias"),
    log:
        LOGS / "score_direct.log",
    conda:
        CONDA
    script:
        "../scripts/score_direct.py"


rule write_direct:
    input:
        rules.collect_days.output,
        rules.regress.output,
        rules.collect_direct.output,
        rules.score_direct.output,
        rules.collect_variants.output,
        rules.estimate_power.output,
        stamp("write_direct", stamps_of(*STUDY_RULES, *OPTIONAL["direct"][:-1])),
    output:
        table_files("direct", "findings", "short_end_slopes", "fit", "share"),
        table_files("direct", "table4", "table5", "attrition"),
        figure_files("direct", "figure1", "figure2", "headline"),
        RESULTS / "direct" / "headline.csv",
    log:
        LOGS / "write_direct.log",
    conda:
        CONDA
    script:
        "../scripts/write_direct.py"
