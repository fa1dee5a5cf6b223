"""Carr and Madan's model and the companions, fitted to the same quotes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from jtdvol.config import Config
from jtdvol.data.store import shard_of
from jtdvol.models.bayraktar import Bayraktar
from jtdvol.models.carr_madan import CarrMadan
from jtdvol.models.hurd_yi import HilberinkRogers, HurdYi
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.jdcev import JDCEV
from jtdvol.models.zhou import CreditGrades, LocalCreditGrades, Merton
from jtdvol.study.job import Job
from jtdvol.study.outcome import Record
from jtdvol.study.sample import chosen_days, observed_days
from jtdvol.study.score import held_out, score
from jtdvol.study.smile import limits
from jtdvol.study.steps import label

COLUMNS = (
    *("ticker", "date", "model", "status", "reason", "vol_rmse", "cds_rmse_bp"),
    *("held_out_vol_rmse", "parameters", "fitted_to", "quotes", "quotes_without_vol", "notes"),
)


class Contender(NamedTuple):
    name: str
    model: type[CreditEquityModel]
    keywords: dict[str, Any]
    fitted_to: str


def contenders(config: Config) -> list[Contender]:
    ours: dict[str, Any] = {
        "p": config.p,
        "c_bounds": config.cds.c_bounds,
        "a_bounds": config.cds.a_bounds,
    }
    ours |= limits(config.vgssd, config.grid.years[1])
    ours["negative_puts"] = config.quotes.negative_puts
    return [
        Contender("carr-madan", CarrMadan, ours, "both"),
        Contender("jdcev", JDCEV, {}, "both"),
        Contender("jdcev-term-structure", JDCEV, {"term_structure": True}, "both"),
        Contender("hurd-yi", HurdYi, {}, "options"),
        Contender("hurd-yi-to-cds", HurdYi, {"to": "cds"}, "CDS"),
        Contender("hurd-yi-hilberink-rogers", HilberinkRogers, {}, "options"),
        *(Contender(f"bayraktar-{n}", Bayraktar, {"form": n}, "both") for n in (7, 5, 3)),
        Contender("bayraktar-no-default", Bayraktar, {"form": "no-default"}, "options"),
        Contender("zhou-merton", Merton, {}, "options"),
        Contender("zhou-creditgrades", CreditGrades, {}, "both"),
        Contender("zhou-local-volatility", LocalCreditGrades, {}, "options"),
    ]


def run_shard(job: Job, shard: int) -> None:
    config, results = job.config, job.results
    chosen = {key for key in chosen_days(results, config) if shard_of(*key, config.shards) == shard}
    pairs = (
        (label(day), observed, contender)
        for day, observed in observed_days(results, config, shard, chosen)
        for contender in contenders(config)
    )

    def records() -> Iterator[Record]:
        total = len(chosen) * len(contenders(config))
        for day, observed, contender in job.counted(pairs, total, "fits"):
            yield day | _fit(job, day, observed, contender) | {"cached": job.cache.used}

    results.write("compare", shard, records())


def _fit(job: Job, day: Record, observed: Observations, contender: Contender) -> Record:
    inputs = day, score, contender.model, contender.keywords, observed
    hidden = held_out(observed.options, job.config.compare.hold_out)
    record = job.cache.call(*inputs, np.zeros_like(hidden))
    if record["status"] == "ok" and hidden.any():
        second = job.cache.call(*inputs, hidden)
        record["held_out_vol_rmse"] = second.get("vol_rmse")
        if second["status"] != "ok":
            note = f"no fit without the held-out strikes: {second['reason']}"
            record["notes"] = "; ".join(filter(None, [record["notes"], note]))
    return record | {"model": contender.name, "fitted_to": contender.fitted_to}
