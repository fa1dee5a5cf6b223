# The directly fitted model through time.

from jtdvol.config.run import PAPER_POWER


rule dynamics:
    """Also `direct`, and the model through time: hedges, forecasts, and default from options alone."""
    input:
        plan.targets.files("dynamics"),


rule carry_forward:
    input:
        plan.results.store,
        plan.records("fit_direct"),
    output:
        plan.records("carry_forward"),
    log:
        plan.logs / "carry_forward-{shard}.log",
    conda:
        plan.conda
    script:
        "../scripts/carry_forward.py"


rule collect_dynamics:
    input:
        plan.results.store,
        plan.files("collect_days", "collect_direct"),
        plan.all_records(checkpoints, "carry_forward"),
    output:
        plan.outputs("collect_dynamics"),
    log:
        plan.logs / "collect_dynamics.log",
    conda:
        plan.conda
    script:
        "../scripts/collect_dynamics.py"


rule write_dynamics:
    input:
        plan.files("collect_dynamics"),
        # A p other than the paper's is compared with its estimate, to label an in-sample run.
        plan.files("estimate_power") if plan.settings.p != PAPER_POWER else [],
    output:
        plan.outputs("write_dynamics"),
    log:
        plan.logs / "write_dynamics.log",
    conda:
        plan.conda
    script:
        "../scripts/write_dynamics.py"
