# Priorities finish each step on all shards before the next, so that no core idles at the end.


rule fit_weibull:
    input:
        rules.ingest.output.store,
        stamp("fit_weibull", SETTINGS.cds),
    output:
        records("credit"),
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
        records("credit"),
        stamp("fit_vgssd", SETTINGS.quotes, SETTINGS.vgssd, SETTINGS.p, SETTINGS.grid),
    output:
        records("smile"),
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
        records("credit"),
        records("smile"),
        stamp("recover", SETTINGS.p, SETTINGS.grid, SETTINGS.route),
    output:
        records("surface"),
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
        records("credit"),
        records("smile"),
        records("surface"),
        stamp("reprice", SETTINGS.p, SETTINGS.grid, SETTINGS.reprice),
    output:
        records("repricing"),
    log:
        LOGS / "reprice-{shard}.log",
    priority: 4
    conda:
        CONDA
    script:
        "../scripts/reprice.py"


rule regress:
    input:
        all_records("surface"),
        stamp("regress", SETTINGS.grid, SETTINGS.r2_threshold),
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
        all_records("surface"),
        stamp("collect_surfaces", SETTINGS.grid),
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
        all_records("credit", "smile", "surface", "repricing"),
        stamp(
            "collect_days",
            SETTINGS.grid,
            SETTINGS.poor_fit,
            SETTINGS.poor_cds_fit,
            SETTINGS.quotes,
        ),
    output:
        RESULTS / "days.csv",
    log:
        LOGS / "collect_days.log",
    priority: 3
    conda:
        CONDA
    script:
        "../scripts/collect_days.py"
