# The rules that every study needs: reading the data, noticing changes, and writing the report.


if plan.settings.generates_market:

    rule make_market:
        output:
            plan.receipt(),
        log:
            plan.logs / "make_market-{part}.log",
        priority: 8
        conda:
            plan.conda
        script:
            "../scripts/make_market.py"


checkpoint ingest:
    input:
        plan.receipts(),
    output:
        audit=plan.outputs("ingest"),
        store=directory(plan.results.store),
    log:
        plan.logs / "ingest.log",
    priority: 8
    conda:
        plan.conda
    threads: plan.ingest_threads
    script:
        "../scripts/ingest.py"


rule stamp:
    """Replace a rule's stamp, and at once remove what the change has made untrue."""
    input:
        plan.stamps.trigger,
    output:
        plan.stamps.path("{name}", "{key}"),
    log:
        plan.logs / "stamps" / "{name}-{key}.log",
    priority: 9
    localrule: True
    conda:
        plan.conda
    params:
        outdated=plan.targets.outdated,
    shell:
        'rm -f -- "$(dirname -- {output:q})"/* {params.outdated:q} && touch -- {output:q}'


rule finish_study:
    """Record that an optional study is whole, and under what data, settings and code."""
    input:
        plan.targets.study_inputs,
    output:
        plan.results.finished / "{study}" / "{key}",
    log:
        plan.logs / "stamps" / "finish-{study}-{key}.log",
    localrule: True
    conda:
        plan.conda
    shell:
        'rm -f -- "$(dirname -- {output:q})"/* && touch -- {output:q}'


rule write_report:
    input:
        plan.files("ingest"),
        plan.targets.report_inputs,
    output:
        plan.outputs("write_report"),
    log:
        plan.logs / "write_report.log",
    localrule: True
    conda:
        plan.conda
    params:
        sections=plan.targets.shown,
        left_behind=plan.targets.left_behind,
    script:
        "../scripts/write_report.py"
