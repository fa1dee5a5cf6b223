# Carr and Madan's study, in their order. Priorities finish each step on all shards before the next,
# so that no core idles at the end.


rule fit_weibull:
    input:
        plan.results.store,
    output:
        plan.records("fit_weibull"),
    log:
        plan.logs / "fit_weibull-{shard}.log",
    priority: 7
    conda:
        plan.conda
    script:
        "../scripts/fit_weibull.py"


rule fit_vgssd:
    input:
        plan.results.store,
        plan.records("fit_weibull"),
    output:
        plan.records("fit_vgssd"),
    log:
        plan.logs / "fit_vgssd-{shard}.log",
    priority: 6
    conda:
        plan.conda
    script:
        "../scripts/fit_vgssd.py"


rule recover:
    input:
        plan.results.store,
        plan.records("fit_weibull"),
        plan.records("fit_vgssd"),
    output:
        plan.records("recover"),
    log:
        plan.logs / "recover-{shard}.log",
    priority: 5
    conda:
        plan.conda
    script:
        "../scripts/recover.py"


rule reprice:
    input:
        plan.results.store,
        plan.records("fit_weibull"),
        plan.records("fit_vgssd"),
        plan.records("recover"),
    output:
        plan.records("reprice"),
    log:
        plan.logs / "reprice-{shard}.log",
    priority: 4
    conda:
        plan.conda
    script:
        "../scripts/reprice.py"


rule regress:
    input:
        plan.all_records(checkpoints, "recover"),
    output:
        plan.outputs("regress"),
    log:
        plan.logs / "regress.log",
    conda:
        plan.conda
    script:
        "../scripts/regress.py"


rule collect_days:
    input:
        plan.all_records(checkpoints, "fit_weibull", "fit_vgssd", "recover", "reprice"),
    output:
        plan.outputs("collect_days"),
    log:
        plan.logs / "collect_days.log",
    priority: 3
    conda:
        plan.conda
    script:
        "../scripts/collect_days.py"


rule collect_surfaces:
    input:
        plan.all_records(checkpoints, "recover"),
    output:
        plan.outputs("collect_surfaces"),
    log:
        plan.logs / "collect_surfaces.log",
    conda:
        plan.conda
    script:
        "../scripts/collect_surfaces.py"


rule write_tables:
    input:
        plan.files("collect_days", "regress"),
    output:
        plan.outputs("write_tables"),
    log:
        plan.logs / "write_tables.log",
    conda:
        plan.conda
    script:
        "../scripts/write_tables.py"


if plan.settings.periods:

    rule write_periods:
        input:
            plan.files("collect_days", "regress"),
        output:
            plan.outputs("write_periods", conditional=True),
        log:
            plan.logs / "write_periods.log",
        conda:
            plan.conda
        script:
            "../scripts/write_periods.py"


rule draw_surfaces:
    input:
        plan.files("collect_days", "regress", "collect_surfaces"),
    output:
        plan.outputs("draw_surfaces"),
    log:
        plan.logs / "draw_surfaces.log",
    priority: 1
    conda:
        plan.conda
    script:
        "../scripts/draw_surfaces.py"


rule draw_diagnostics:
    input:
        plan.files("collect_days", "regress", "collect_surfaces"),
    output:
        plan.outputs("draw_diagnostics", conditional=plan.has_truth),
    log:
        plan.logs / "draw_diagnostics.log",
    priority: 2
    conda:
        plan.conda
    script:
        "../scripts/draw_diagnostics.py"


rule measure_power:
    input:
        plan.results.store,
        plan.files("collect_days"),
    output:
        plan.outputs("measure_power"),
    log:
        plan.logs / "measure_power.log",
    priority: 2
    conda:
        plan.conda
    script:
        "../scripts/measure_power.py"


rule measure_bias:
    output:
        plan.outputs("measure_bias"),
    log:
        plan.logs / "measure_bias.log",
    conda:
        plan.conda
    script:
        "../scripts/measure_bias.py"
