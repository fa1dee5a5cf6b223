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
