rule carry_forward:
    input:
        rules.ingest.output.store,
        records("fit_direct"),
        stamp("carry_forward"),
    output:
        records("carry_forward"),
    log:
        LOGS / "carry_forward-{shard}.log",
    conda:
        CONDA
    script:
        "../scripts/carry_forward.py"


rule collect_dynamics:
    input:
        rules.ingest.output.store,
        rules.collect_days.output,
        rules.collect_direct.output,
        all_records("carry_forward"),
        stamp("collect_dynamics"),
    output:
        [RESULTS / "dynamics" / f"{name}.csv" for name in ("elasticities", "puts", "errors")],
    log:
        LOGS / "collect_dynamics.log",
    conda:
        CONDA
    script:
        "../scripts/collect_dynamics.py"


rule write_dynamics:
    input:
        rules.collect_dynamics.output,
        stamp("write_dynamics", stamps_of("write_direct", *OPTIONAL["dynamics"][:-1])),
    output:
        table_files("dynamics", "scores", "default"),
    log:
        LOGS / "write_dynamics.log",
    conda:
        CONDA
    script:
        "../scripts/write_dynamics.py"
