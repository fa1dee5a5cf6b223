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
        [RESULTS / "direct" / f"{name}.csv" for name in ("days", "regressions", "forwards", "short_end")],
        [RESULTS / "direct" / f"{name}.parquet" for name in ("surfaces", "quotes")],
    log:
        LOGS / "collect_direct.log",
    conda:
        CONDA
    script:
        "../scripts/collect_direct.py"
