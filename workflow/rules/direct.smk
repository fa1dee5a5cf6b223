# The paper's model fitted straight to the quotes.


rule direct:
    """Also the same model fitted straight to the quotes, and which findings survive that."""
    input:
        plan.targets.files("direct"),


rule compile_kernels:
    output:
        plan.work / "kernels.compiled",
    log:
        plan.logs / "compile_kernels.log",
    priority: 7
    conda:
        plan.conda
    script:
        "../scripts/compile_kernels.py"


rule fit_direct:
    input:
        plan.results.store,
        plan.work / "kernels.compiled",
    output:
        plan.records("fit_direct"),
    log:
        plan.logs / "fit_direct-{shard}.log",
    priority: 3
    conda:
        plan.conda
    script:
        "../scripts/fit_direct.py"


rule collect_direct:
    input:
        plan.all_records(checkpoints, "fit_direct"),
    output:
        plan.outputs("collect_direct"),
    log:
        plan.logs / "collect_direct.log",
    conda:
        plan.conda
    script:
        "../scripts/collect_direct.py"


rule vary_direct:
    input:
        plan.results.store,
        plan.files("collect_direct"),
    output:
        plan.records("vary_direct"),
    log:
        plan.logs / "vary_direct-{shard}.log",
    conda:
        plan.conda
    script:
        "../scripts/vary_direct.py"


rule collect_variants:
    input:
        plan.all_records(checkpoints, "vary_direct"),
    output:
        plan.outputs("collect_variants"),
    log:
        plan.logs / "collect_variants.log",
    conda:
        plan.conda
    script:
        "../scripts/collect_variants.py"


rule estimate_power:
    input:
        plan.results.store,
        plan.files("collect_days", "collect_variants"),
    output:
        plan.outputs("estimate_power"),
    log:
        plan.logs / "estimate_power.log",
    conda:
        plan.conda
    script:
        "../scripts/estimate_power.py"


rule score_direct:
    input:
        plan.files("collect_surfaces", "collect_direct"),
    output:
        plan.outputs("score_direct"),
    log:
        plan.logs / "score_direct.log",
    conda:
        plan.conda
    script:
        "../scripts/score_direct.py"


if plan.settings.periods:

    rule write_direct_periods:
        input:
            plan.files("collect_direct"),
        output:
            plan.outputs("write_direct_periods", conditional=True),
        log:
            plan.logs / "write_direct_periods.log",
        conda:
            plan.conda
        script:
            "../scripts/write_direct_periods.py"


rule write_direct:
    input:
        plan.files(
            "collect_days", "regress", "collect_direct", "collect_variants", "estimate_power"
        ),
    output:
        plan.outputs("write_direct"),
    log:
        plan.logs / "write_direct.log",
    conda:
        plan.conda
    script:
        "../scripts/write_direct.py"
