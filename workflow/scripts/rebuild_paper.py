"""Rebuild one companion paper's exhibits and claims."""

import json
from pathlib import Path

from jtdvol.engine.job import job
from jtdvol.io.files import write_text
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.companions import bayraktar, carr_linetsky, hurd_yi, zhou
from jtdvol.studies.companions.ledger import write_claims
from jtdvol.studies.companions.sample import Sample, SampleDay
from jtdvol.studies.comparison.sample import chosen_days, observed_days, one_month

with job(snakemake, reads=["p", "cds", "quotes", "compare"]) as this:
    name, folder = snakemake.wildcards.paper, Path(snakemake.output[0])
    paper = {
        "carr-linetsky": carr_linetsky,
        "hurd-yi": hurd_yi,
        "bayraktar": bayraktar,
        "zhou": zhou,
    }[name]
    chosen = chosen_days(this.results, this.config)
    month = one_month(this.results, hurd_yi.TABLE_8_MONTH) if paper is hurd_yi else set()
    # The papers draw each name apart, and every chosen day is held in memory.
    tickers = paper_order(ticker for ticker, _ in chosen)
    wanted = {key for key in chosen | month if key[0] in tickers[:FEW_NAMES]}
    left_out = f" Only the first {FEW_NAMES} names are used." * (len(tickers) > FEW_NAMES)
    days = [
        SampleDay(day.ticker, day.date, observed, day.spot)
        for shard in this.results.busy_shards
        for day, observed in observed_days(this.results, this.config, shard, wanted)
    ]
    days.sort(key=lambda day: (day.ticker, day.date))
    sample = Sample(
        [day for day in days if (day.ticker, day.date) in chosen],
        this.results.source.line + left_out,
        [day for day in days if (day.ticker, day.date) in month],
    )
    folder.mkdir(parents=True, exist_ok=True)
    claims = paper.build(folder, sample)
    write_claims(folder / "claims.csv", name, claims)
    drawn = {
        stem: text for stem, text in paper.CAPTIONS.items() if (folder / f"{stem}.png").exists()
    }
    write_text(folder / "captions.json", json.dumps(drawn))
    this.log(f"{len(claims)} claims, {len(drawn)} figures")
