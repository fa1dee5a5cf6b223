# Carr and Madan's model and the companion papers' models, on the same quotes.


rule compare:
    """Also every model's errors on the same quotes."""
    input:
        plan.targets.files("comparison"),


rule compare_models:
    input:
        plan.results.store,
        plan.all_records(checkpoints, "fit_weibull", "fit_vgssd"),
        plan.work / "kernels.compiled",
    output:
        plan.records("compare_models"),
    log:
        plan.logs / "compare_models-{shard}.log",
    conda:
        plan.conda
    script:
        "../scripts/compare_models.py"


rule summarise_comparison:
    input:
        plan.all_records(checkpoints, "compare_models"),
    output:
        plan.outputs("summarise_comparison"),
    log:
        plan.logs / "summarise_comparison.log",
    conda:
        plan.conda
    script:
        "../scripts/summarise_comparison.py"
