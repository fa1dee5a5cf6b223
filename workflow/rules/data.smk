# Each process that parses a file takes up to 600 MB.
INGEST_THREADS, LARGE_FOLDER = 16, 20e6


rule stamp:
    """Replace a rule's stamp. A report, manifest and day drawings that are out of date go at once."""
    input:
        newest_if_missing,
    output:
        WORK / "stamps" / "{name}" / "{key}",
    log:
        LOGS / "stamps" / "{name}-{key}.log",
    priority: 9
    localrule: True
    conda:
        CONDA
    params:
        outdated=outdated,
    shell:
        'rm -f -- "$(dirname -- {output:q})"/* {params.outdated:q} && touch -- {output:q}'


if SETTINGS.generates_market:
    # Runs with different results may read one market, but none while another rewrites it.
    try:
        MARKET_LOCK = MAY_WRITE and lock.hold(
            SETTINGS.raw.with_name(f".{SETTINGS.raw.name}.lock"),
            SETTINGS.raw,
            shared=all(path.exists() for path in receipts()),
        )
    except (InputError, OSError) as error:
        sys.exit(f"error: {one_line(error)}")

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
    threads: INGEST_THREADS if sum(size for _, size, *_ in RAW_FILES) > LARGE_FOLDER else 1
    script:
        "../scripts/ingest.py"
