"""Read the raw folder into ticker-days, and save the audit."""

import json
import shutil
from dataclasses import asdict

from jtdvol.data.ingest import ingest
from jtdvol.data.origin import describe
from jtdvol.data.store import count_days
from jtdvol.engine.job import job
from jtdvol.engine.layout import BUSY
from jtdvol.engine.sources import SourceChanged
from jtdvol.io.files import write_text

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
        # The generated market is made again whole, so nothing would be reused.
        cache=None if config.generates_market else this.results.parsed,
        cores=snakemake.threads,
    )
    try:
        this.source.check()
    except SourceChanged:  # What was just parsed may be filed under another reader's key.
        shutil.rmtree(this.results.parsed, ignore_errors=True)
        raise
    write_text(store / "source.json", json.dumps(asdict(source)))
    busy = [shard for shard in range(config.shards) if count_days(store, shard)]
    write_text(store / BUSY, json.dumps(busy))
    for name in ("audit.json", "audit.txt"):
        (store / name).replace(this.results.folder / name)
    for line in audit.missing[:10]:
        this.log(f"missing: {line}")
