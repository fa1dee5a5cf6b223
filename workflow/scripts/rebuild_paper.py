"""Rebuild one companion paper's exhibits and claims."""

import json
from pathlib import Path

from jtdvol.engine.job import job
from jtdvol.io.files import write_text
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.companions import bayraktar, carr_linetsky, hurd_yi, zhou
from jtdvol.studies.companions.ledger import write_claims
from jtdvol.studies.companions.outputs import FILES_BY_PAPER
from jtdvol.studies.companions.paper_folder import captions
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
    sampled_days = chosen_days(this.results, this.config)
    month_days = one_month(this.results, hurd_yi.TABLE_8_MONTH) if paper is hurd_yi else set()
    # We limit the firms, since each gets its own panels and all their days are held in memory.
    tickers = paper_order(ticker for ticker, _ in sampled_days)
    days_to_load = {key for key in sampled_days | month_days if key[0] in tickers[:FEW_NAMES]}
    firm_limit_note = f" Only the first {FEW_NAMES} names are used." * (len(tickers) > FEW_NAMES)
    days = [
        SampleDay(day.ticker, day.date, observed, day.spot)
        for shard in this.results.busy_shards
        for day, observed in observed_days(this.results, this.config, shard, days_to_load)
    ]
    days.sort(key=lambda day: (day.ticker, day.date))
    sample = Sample(
        [day for day in days if (day.ticker, day.date) in sampled_days],
        this.results.source.line + firm_limit_note,
        [day for day in days if (day.ticker, day.date) in month_days],
    )
    folder.mkdir(parents=True, exist_ok=True)
    claims = paper.build(folder, sample)
    write_claims(folder / "claims.csv", name, claims)
    figure_captions = captions(FILES_BY_PAPER[name])
    write_text(folder / "captions.json", json.dumps(figure_captions))
    this.log(f"{len(claims)} claims, {len(figure_captions)} figures")
