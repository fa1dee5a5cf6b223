# Each process that parses a file takes up to 600 MB.
INGEST_THREADS, LARGE_FOLDER = 16, 20e6


rule stamp:
    """Replace a rule's stamp. A report, manifest and day drawings that are out of date go at once."""
    output:
        WORK / "stamps" / "{name}" / "{key}",
    log:
        LOGS / "stamps" / "{name}-{key}.log",
    priority: 9
    localrule: True
    conda:
        CONDA
    params:
        outdated=lambda wildcards: (
            [
                RESULTS / "report.html",
                RESULTS / "manifest.json",
                *RESULTS.glob("days/*-????-??-??.p??"),
            ]
            if wildcards.name == "write_report"
            else []
        ),
    shell:
        'rm -f -- "$(dirname -- {output:q})"/* {params.outdated:q} && touch -- {output:q}'


if SETTINGS.generates_market:

    rule make_market:
        output:
            receipt(),
        log:
            LOGS / "make_market-{part}.log",
        priority: 8
        conda:
            CONDA
        script:
            "../scripts/make_market.py"


checkpoint ingest:
    input:
        receipts(),
        stamp("ingest", raw_state()),
    output:
        store=directory(WORK / "ingest"),
        audit=multiext(str(RESULTS / "audit"), ".json", ".txt"),
    log:
        LOGS / "ingest.log",
    priority: 8
    conda:
        CONDA
    # A small folder is read sooner than another process starts, and other jobs can use the cores.
    threads: INGEST_THREADS if sum(size for _, size, _ in RAW_FILES) > LARGE_FOLDER else 1
    script:
        "../scripts/ingest.py"
