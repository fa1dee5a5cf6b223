"""Carr and Madan's model and the companions, fitted to the same quotes."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import shard_of
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import Stopped
from jtdvol.models.bayraktar import Bayraktar
from jtdvol.models.carr_madan import CarrMadan
from jtdvol.models.hurd_yi import HilberinkRogers, HurdYi
from jtdvol.models.interface import CreditEquityModel, Observations
from jtdvol.models.jdcev import JDCEV
from jtdvol.models.zhou import CreditGrades, LocalCreditGrades, Merton
from jtdvol.steps.fit_vgssd import limits
from jtdvol.steps.sample import chosen_days, observed_days
from jtdvol.steps.score import Score, held_out, score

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


@dataclass(frozen=True)
class Comparison:
    """One model on one day."""

    model: str
    fitted_to: str
    in_sample: Score | Stopped
    held_out: Score | Stopped | None


def run_shard(job: Job) -> None:
    config, results, shard = job.config, job.results, job.shard
    chosen = {
        key for key in chosen_days(results, config) if shard_of(*key, results.shards) == shard
    }
    pairs = (
        (day, observed, contender)
        for day, observed in observed_days(results, config, shard, chosen)
        for contender in contenders(config)
    )

    def records() -> Iterator[Record[Comparison]]:
        total = len(chosen) * len(contenders(config))
        for day, observed, contender in job.counted(pairs, total, "fits"):
            result = _compare(job, day, observed, contender)
            yield Record(day.ticker, day.date, day.summary, result, job.cache.used)

    results.write("compare_models", shard, records())


def _compare(job: Job, day: MarketDay, observed: Observations, contender: Contender) -> Comparison:
    inputs = day, score, contender.model, contender.keywords, observed
    hidden = held_out(observed.options, job.config.compare.hold_out)
    first, second = job.cache.call(*inputs, np.zeros_like(hidden)), None
    if isinstance(first, Score) and hidden.any():
        second = job.cache.call(*inputs, hidden)
    return Comparison(contender.name, contender.fitted_to, first, second)


def fit_row(record: Record[Comparison]) -> dict[str, Any]:
    """A line of compare/fits.csv."""
    result = record.result
    assert isinstance(result, Comparison), "a model that fails still has its comparison"
    row = {"ticker": record.ticker, "date": record.date, "status": "ok", **asdict(result)}
    row |= asdict(result.in_sample)
    if isinstance(result.held_out, Score):
        row["held_out_vol_rmse"] = result.held_out.vol_rmse
    elif result.held_out:
        note = f"no fit without the held-out strikes: {result.held_out.reason}"
        row["notes"] = "; ".join(filter(None, [row["notes"], note]))
    return row
