# Priorities finish each step on all shards before the next, so that no core idles at the end.


rule fit_weibull:
    input:
        rules.ingest.output.store,
        stamp("fit_weibull"),
    output:
        records("fit_weibull"),
    log:
        LOGS / "fit_weibull-{shard}.log",
    priority: 7
    conda:
        CONDA
    script:
        "../scripts/fit_weibull.py"


rule fit_vgssd:
    input:
        rules.ingest.output.store,
        records("fit_weibull"),
        stamp("fit_vgssd"),
    output:
        records("fit_vgssd"),
    log:
        LOGS / "fit_vgssd-{shard}.log",
    priority: 6
    conda:
        CONDA
    script:
        "../scripts/fit_vgssd.py"


rule recover:
    input:
        rules.ingest.output.store,
        records("fit_weibull"),
        records("fit_vgssd"),
        stamp("recover"),
    output:
        records("recover"),
    log:
        LOGS / "recover-{shard}.log",
    priority: 5
    conda:
        CONDA
    script:
        "../scripts/recover.py"


rule reprice:
    input:
        rules.ingest.output.store,
        records("fit_weibull"),
        records("fit_vgssd"),
        records("recover"),
        stamp("reprice"),
    output:
        records("reprice"),
    log:
        LOGS / "reprice-{shard}.log",
    priority: 4
    conda:
        CONDA
    script:
        "../scripts/reprice.py"


rule regress:
    input:
        all_records("recover"),
        stamp("regress"),
    output:
        RESULTS / "regressions.csv",
    log:
        LOGS / "regress.log",
    conda:
        CONDA
    script:
        "../scripts/regress.py"


rule collect_surfaces:
    input:
        all_records("recover"),
        stamp("collect_surfaces"),
    output:
        RESULTS / "surfaces.parquet",
    log:
        LOGS / "collect_surfaces.log",
    conda:
        CONDA
    script:
        "../scripts/collect_surfaces.py"


rule collect_days:
    input:
        all_records("fit_weibull", "fit_vgssd", "recover", "reprice"),
        stamp("collect_days"),
    output:
        RESULTS / "days.csv",
    log:
        LOGS / "collect_days.log",
    priority: 3
    conda:
        CONDA
    params:
        # Deferred, so that Snakemake sees no change when another target is asked for.
        options_suffice=lambda wildcards, resources: "dynamics" in asked_for(),
    script:
        "../scripts/collect_days.py"
