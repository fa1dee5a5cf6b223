"""Read the raw folder into ticker-days, and save the audit."""

import json
from dataclasses import asdict

from jtdvol.data.ingest import ingest
from jtdvol.data.origin import describe
from jtdvol.engine.job import job
from jtdvol.files import write_text

with job(snakemake, reads=["raw", "ingest", "shards", "tickers", "start", "end"]) as this:
    config, store = this.config, this.results.store
    source = describe(config.raw)
    audit = ingest(
        config.raw,
        store,
        config.ingest,
        shards=config.shards,
        tickers=config.tickers,
        start=config.start,
        end=config.end,
        log=this.log,
    )
    write_text(store / "source.json", json.dumps(asdict(source)))
    for name in ("audit.json", "audit.txt"):
        (store / name).replace(this.results.folder / name)
    for line in audit.missing[:10]:
        this.log(f"missing: {line}")
