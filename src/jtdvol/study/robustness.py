"""The study again, with one choice changed at a time."""

import itertools
from collections import Counter
from collections.abc import Iterator
from operator import itemgetter

import pandas as pd

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import count_days, load_days
from jtdvol.settings import merged
from jtdvol.study import credit, regression, smile, surface
from jtdvol.study.cache import Cache
from jtdvol.study.job import Job
from jtdvol.study.layout import Results
from jtdvol.study.outcome import Record
from jtdvol.study.steps import label
from jtdvol.study.summary import paper_order

# The config section that holds each choice, if it is not at the top.
SECTIONS = {"recovery": "cds", "curve": "cds", "weights": "vgssd", "negative_puts": "quotes"}
Variant = tuple[str, str, Config]


def variants(config: Config) -> list[Variant]:
    """The choice, its value as text, and the config that has it."""
    found = [("main run", "", config)]
    for choice, values in config.robustness:
        for value in dict.fromkeys(values):
            change = {SECTIONS[choice]: {choice: value}} if choice in SECTIONS else {choice: value}
            varied = Config.model_validate(merged(config.model_dump(), change))
            found.append((choice, value if isinstance(value, str) else f"{value:g}", varied))
    return found


def regress_day(day: MarketDay, config: Config, cache: Cache) -> Record:
    """The day's regressions, or the record of the step that stopped it."""
    done = label(day)
    for name, step in (("credit", credit.run), ("smile", smile.run), ("surface", surface.run)):
        done[name] = record = step(day, done, config, cache)
        if record["status"] != "ok":
            return {"status": record["status"], "reason": record["reason"]}
    return regression.run(done, config, cache)


def run_shard(job: Job, shard: int) -> None:
    configs, store = [config for _, _, config in variants(job.config)], job.results.store
    records = (
        label(day)
        | {"variants": [regress_day(day, config, job.cache) for config in configs]}
        | {"cached": sorted(set(job.cache.used))}
        for day in job.counted(load_days(store, shard), count_days(store, shard))
    )
    job.results.write("robustness", shard, records)


def summarise(results: Results, config: Config) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean slopes for each variant, ticker and specification, and each variant's lost days."""
    listed = variants(config)
    by_ticker = {
        ticker: _summarise_ticker(ticker, list(days), listed)
        for ticker, days in itertools.groupby(results.merged("robustness"), itemgetter("ticker"))
    }
    means, lost = zip(*map(by_ticker.__getitem__, paper_order(by_ticker)), strict=True)
    return (
        pd.DataFrame(itertools.chain(*means)),
        pd.DataFrame(
            itertools.chain(*lost), columns=["ticker", "choice", "value", "reason", "days"]
        ),
    )


def _summarise_ticker(
    ticker: str, days: list[Record], listed: list[Variant]
) -> tuple[list[Record], list[tuple[str, str, str, str, int]]]:
    means, lost = [], []
    for i, (choice, value, config) in enumerate(listed):
        records = [day["variants"][i] for day in days]
        reasons = Counter(record["reason"] for record in records if record["status"] != "ok")
        lost += [(ticker, choice, value, *count) for count in sorted(reasons.items())]
        rows: Iterator[Record] = (
            row
            for day, record in zip(days, records, strict=True)
            if record["status"] == "ok"
            for row in regression.rows(day, record, config.r2_threshold)
        )
        ran = pd.DataFrame(rows, columns=regression.COLUMNS)
        for name in regression.SPECIFICATIONS:
            own = ran[ran.specification == name]
            kept = own.loc[own.kept.astype(bool), list(regression.TERMS[1:])].astype(float)
            place = {"specification": name, "ticker": ticker, "choice": choice, "value": value}
            means.append({**place, **kept.mean(), "days_kept": len(kept), "days": len(own)})
    return means, lost
