# The paper's study again, with one choice changed at a time.


rule robustness:
    """Also the elasticities with one choice changed at a time."""
    input:
        plan.targets.files("robustness"),


rule vary_choices:
    """It waits for the main run, whose cached days it reuses."""
    input:
        plan.results.store,
        plan.all_records(checkpoints, "recover"),
        plan.files("regress"),
    output:
        plan.records("vary_choices"),
    log:
        plan.logs / "vary_choices-{shard}.log",
    conda:
        plan.conda
    script:
        "../scripts/vary_choices.py"


rule summarise_robustness:
    input:
        plan.all_records(checkpoints, "fit_weibull", "vary_choices"),
    output:
        plan.outputs("summarise_robustness"),
    log:
        plan.logs / "summarise_robustness.log",
    conda:
        plan.conda
    script:
        "../scripts/summarise_robustness.py"


rule sample_liquidity:
    input:
        plan.results.store,
        plan.files("collect_days"),
    output:
        plan.work / "liquidity_days.json",
    log:
        plan.logs / "sample_liquidity.log",
    conda:
        plan.conda
    script:
        "../scripts/sample_liquidity.py"


rule vary_liquidity:
    """It does not wait for compile_kernels, so that a run with no day to fit loads no numba."""
    input:
        plan.results.store,
        plan.work / "liquidity_days.json",
    output:
        plan.records("vary_liquidity"),
    log:
        plan.logs / "vary_liquidity-{shard}.log",
    conda:
        plan.conda
    script:
        "../scripts/vary_liquidity.py"


rule summarise_liquidity:
    input:
        plan.results.store,
        plan.files("collect_days"),
        plan.all_records(checkpoints, "vary_liquidity"),
    output:
        plan.outputs("summarise_liquidity"),
    log:
        plan.logs / "summarise_liquidity.log",
    conda:
        plan.conda
    script:
        "../scripts/summarise_liquidity.py"
