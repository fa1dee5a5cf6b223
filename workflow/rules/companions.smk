# The companion papers' tables and figures.
from jtdvol.studies.companions.outputs import PAPERS


rule papers:
    """Also the companion papers' exhibits, and claims.csv."""
    input:
        plan.targets.files("companions"),


rule rebuild_paper:
    input:
        plan.results.store,
        plan.all_records(checkpoints, "fit_weibull", "fit_vgssd"),
    output:
        directory(plan.results.folder / "papers" / "{paper}"),
    log:
        plan.logs / "rebuild_paper-{paper}.log",
    wildcard_constraints:
        paper="|".join(PAPERS),
    conda:
        plan.conda
    script:
        "../scripts/rebuild_paper.py"


rule collect_claims:
    input:
        plan.files("collect_days", "regress"),
        papers=[plan.results.folder / "papers" / paper for paper in PAPERS],
    output:
        plan.outputs("collect_claims"),
    log:
        plan.logs / "collect_claims.log",
    conda:
        plan.conda
    script:
        "../scripts/collect_claims.py"
