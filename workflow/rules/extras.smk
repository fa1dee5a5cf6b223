COMPANIONS = ["carr-linetsky", "hurd-yi", "bayraktar", "zhou"]


rule vary_choices:
    """It waits for the main run, whose cached days it reuses."""
    input:
        rules.ingest.output.store,
        all_records("recover"),
        rules.regress.output,
        stamp("vary_choices"),
    output:
        records("vary_choices"),
    log:
        LOGS / "vary_choices-{shard}.log",
    conda:
        CONDA
    script:
        "../scripts/vary_choices.py"


rule summarise_robustness:
    input:
        all_records("vary_choices"),
        stamp("summarise_robustness", stamps_of(*STUDY_RULES, "vary_choices")),
    output:
        table_files("robustness", "elasticities"),
        figure_files("robustness", "elasticities"),
        RESULTS / "robustness" / "lost_days.csv",
    log:
        LOGS / "summarise_robustness.log",
    conda:
        CONDA
    script:
        "../scripts/summarise_robustness.py"


rule compare_models:
    input:
        rules.ingest.output.store,
        all_records("fit_weibull", "fit_vgssd"),
        rules.compile_kernels.output,
        stamp("compare_models"),
    output:
        records("compare_models"),
    log:
        LOGS / "compare_models-{shard}.log",
    conda:
        CONDA
    script:
        "../scripts/compare_models.py"


rule summarise_comparison:
    input:
        all_records("compare_models"),
        stamp("summarise_comparison", stamps_of(*STUDY_RULES, "compare_models")),
    output:
        RESULTS / "compare" / "fits.csv",
        table_files("compare", "errors"),
        figure_files("compare", "errors"),
    log:
        LOGS / "summarise_comparison.log",
    conda:
        CONDA
    script:
        "../scripts/summarise_comparison.py"


rule rebuild_paper:
    input:
        rules.ingest.output.store,
        all_records("fit_weibull", "fit_vgssd"),
        stamp("rebuild_paper", files=PUBLISHED),
    output:
        directory(RESULTS / "papers" / "{paper}"),
    log:
        LOGS / "rebuild_paper-{paper}.log",
    wildcard_constraints:
        paper="|".join(COMPANIONS),
    conda:
        CONDA
    script:
        "../scripts/rebuild_paper.py"


rule collect_claims:
    input:
        rules.collect_days.output,
        rules.regress.output,
        stamp("collect_claims", stamps_of(*STUDY_RULES, "rebuild_paper")),
        papers=[RESULTS / "papers" / paper for paper in COMPANIONS],
    output:
        RESULTS / "papers" / "claims.csv",
        table_files("papers", "verdicts", "differences"),
    log:
        LOGS / "collect_claims.log",
    conda:
        CONDA
    script:
        "../scripts/collect_claims.py"
