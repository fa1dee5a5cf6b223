"""Fits Carr and Madan's model and the companion models to the same quotes. See docs/compare.md."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import shard_of
from jtdvol.engine.cache import Cache
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import Stopped
from jtdvol.io.outputs import TickerDay
from jtdvol.models.arrays import Mask
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.companions.hurd_yi import HilberinkRogers, HurdYi
from jtdvol.models.companions.jdcev import JDCEV
from jtdvol.models.companions.zhou import CreditGrades, LocalCreditGrades, Merton
from jtdvol.models.direct import CarrMadanDirect
from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
from jtdvol.models.paper.model import CarrMadan
from jtdvol.studies.comparison.sample import chosen_days, observed_days
from jtdvol.studies.comparison.score import (
    Prediction,
    held_out_expiries,
    held_out_strikes,
    predict,
    priced_by_all,
    vol_rmse,
)
from jtdvol.studies.paper.fit_vgssd import limits


class Contender(NamedTuple):
    """A model and the keywords of its `calibrate`. A fit to "options" gets no CDS quotes."""

    name: str
    model: type[CreditEquityModel]
    keywords: dict[str, Any]
    fitted_to: Literal["both", "options", "CDS"]


def contenders(config: Config, ticker: str = "") -> list[Contender]:
    """Every fit that is compared. The exhibits group them by `fitted_to`."""
    carr_madan_keywords: dict[str, Any] = {
        "p": config.power(ticker),
        "c_bounds": config.cds.c_bounds,
        "a_bounds": config.cds.a_bounds,
    }
    carr_madan_keywords |= limits(config.vgssd, config.grid.years[1])
    carr_madan_keywords["negative_puts"] = config.quotes.negative_puts
    return [
        Contender("carr-madan", CarrMadan, carr_madan_keywords, "both"),
        Contender("carr-madan-direct", CarrMadanDirect, {"p": carr_madan_keywords["p"]}, "both"),
        Contender("jdcev", JDCEV, {}, "both"),
        Contender("jdcev-term-structure", JDCEV, {"term_structure": True}, "both"),
        Contender("jdcev-to-options", JDCEV, {}, "options"),
        Contender("hurd-yi", HurdYi, {}, "options"),
        Contender("hurd-yi-to-cds", HurdYi, {"to": "cds"}, "CDS"),
        Contender("hurd-yi-hilberink-rogers", HilberinkRogers, {}, "options"),
        *(Contender(f"bayraktar-{n}", Bayraktar, {"form": n}, "both") for n in (7, 5, 3)),
        *(
            Contender(
                f"bayraktar-{n}-to-options",
                Bayraktar,
                {"form": n, "intensity": "implied"},
                "options",
            )
            for n in (7, 5, 3)
        ),
        Contender("bayraktar-no-default", Bayraktar, {"form": "no-default"}, "options"),
        Contender("zhou-merton", Merton, {}, "options"),
        Contender("zhou-creditgrades", CreditGrades, {}, "both"),
        Contender("zhou-local-volatility", LocalCreditGrades, {}, "options"),
    ]


class Fits(NamedTuple):
    """One model's fit to all of a day's quotes, and its two refits with some quotes held out.

    A refit is None if no quote could be held out, or if the fit to all quotes failed.
    """

    contender: Contender
    whole: Prediction | Stopped
    without_strikes: Prediction | Stopped | None = None
    without_expiries: Prediction | Stopped | None = None


@dataclass(frozen=True)
class HeldOut:
    """Errors in implied volatility on the held-out quotes that every model prices.

    `vol_rmse` is the refit's error out of sample, and `seen_rmse` is the full fit's in sample.
    """

    vol_rmse: float | None = None
    seen_rmse: float | None = None
    quotes: int | None = None
    without_vol: int | None = None


@dataclass(frozen=True)
class Comparison:
    """One model's errors on one day. The fields are columns of compare/fits.csv."""

    model: str
    fitted_to: str
    status: str = "ok"
    reason: str = ""
    parameters: int | None = None
    quotes: int | None = None
    quotes_without_vol: int | None = None
    common_quotes: int | None = None
    vol_rmse: float | None = None
    own_vol_rmse: float | None = None
    cds_rmse_bp: float | None = None
    short_cds_rmse_bp: float | None = None
    cds_without_spread: int | None = None
    held_out: HeldOut = field(default_factory=HeldOut)
    held_expiry: HeldOut = field(default_factory=HeldOut)
    notes: str = ""


class _UnscoredFit(NamedTuple):
    """One model's fits to one day, waiting to be scored with the other models' fits."""

    day: MarketDay
    quotes: VolQuotes
    fits: Fits
    cached: list[str]
    faulted: bool


def run_shard(job: Job) -> None:
    config, results, shard = job.config, job.results, job.shard
    chosen = {
        key for key in chosen_days(results, config) if shard_of(*key, results.shards) == shard
    }
    days_and_models = (
        (day, observed, contender)
        for day, observed in observed_days(results, config, shard, chosen)
        for contender in contenders(config, day.ticker)
    )
    every, total = config.compare.hold_out, len(chosen) * len(contenders(config))

    def fitted() -> Iterator[_UnscoredFit]:
        for day, observed, contender in job.counted(days_and_models, total, "fits"):
            fits = fit_three_ways(job.cache, day, observed, contender, every)
            yield _UnscoredFit(day, observed.options, fits, job.cache.used, job.has_faults)

    def records() -> Iterator[Record[Comparison]]:
        # A model's error depends on which quotes the others price, so all are scored together.
        for (ticker, date), group in groupby(fitted(), lambda x: (x.day.ticker, x.day.date)):
            day_fits = list(group)
            scores = score_day(day_fits[0].quotes, [fit.fits for fit in day_fits], every)
            for fit, score in zip(day_fits, scores, strict=True):
                yield Record(ticker, date, fit.day.summary, score, fit.cached, fit.faulted)

    results.write("compare_models", shard, records())


def fit_three_ways(
    cache: Cache, day: TickerDay, observed: Observations, contender: Contender, every: int
) -> Fits:
    """Fit all options, then hold out one strike in `every`, and then one expiry in `every`."""
    quotes, uses_cds = observed.options, contender.fitted_to != "options"
    inputs = day, predict, contender.model, contender.keywords, observed, uses_cds
    whole = cache.call(*inputs, np.zeros(len(quotes), bool))

    def refit(is_held_out: Mask) -> Prediction | Stopped | None:
        if isinstance(whole, Stopped) or not is_held_out.any():
            return None
        # A fit to CDS alone uses no options, so holding some out would change nothing.
        return whole if contender.fitted_to == "CDS" else cache.call(*inputs, is_held_out)

    strikes, expiries = held_out_strikes(quotes, every), held_out_expiries(quotes, every)
    return Fits(contender, whole, refit(strikes), refit(expiries))


def score_day(quotes: VolQuotes, day_fits: Sequence[Fits], every: int) -> list[Comparison]:
    """Each model's errors on the quotes for which every fitted model has an implied volatility."""

    def common_quotes(fits: Sequence[Prediction | Stopped | None], among: Mask) -> Mask:
        return priced_by_all([fit for fit in fits if isinstance(fit, Prediction)], among)

    strikes, expiries = held_out_strikes(quotes, every), held_out_expiries(quotes, every)
    scored = common_quotes([fits.whole for fits in day_fits], np.ones(len(quotes), bool))
    scored_strikes = common_quotes([fits.without_strikes for fits in day_fits], scored & strikes)
    scored_expiries = common_quotes([fits.without_expiries for fits in day_fits], scored & expiries)

    def comparison(fits: Fits) -> Comparison:
        name, fitted_to, whole = fits.contender.name, fits.contender.fitted_to, fits.whole
        if isinstance(whole, Stopped):
            return Comparison(name, fitted_to, whole.status, whole.reason)
        refits = {"strikes": fits.without_strikes, "expiries": fits.without_expiries}
        failures = [
            f"no fit without the held-out {what}: {refit.reason}"
            for what, refit in refits.items()
            if isinstance(refit, Stopped)
        ]
        has_vol = ~np.isnan(whole.vols)
        return Comparison(
            name,
            fitted_to,
            parameters=whole.parameters,
            quotes=len(quotes),
            quotes_without_vol=int((~has_vol).sum()),
            common_quotes=int(scored.sum()),
            vol_rmse=vol_rmse(whole, quotes, scored),
            own_vol_rmse=vol_rmse(whole, quotes, has_vol),
            cds_rmse_bp=whole.cds.rmse_bp,
            short_cds_rmse_bp=whole.cds.short_rmse_bp,
            cds_without_spread=whole.cds.without_spread,
            held_out=_held_out(quotes, whole, fits.without_strikes, strikes, scored_strikes),
            held_expiry=_held_out(quotes, whole, fits.without_expiries, expiries, scored_expiries),
            notes="; ".join(filter(None, [whole.notes, whole.cds.note, *failures])),
        )

    return [comparison(fits) for fits in day_fits]


def _held_out(
    quotes: VolQuotes,
    whole: Prediction,
    refit: Prediction | Stopped | None,
    is_held_out: Mask,
    scored: Mask,
) -> HeldOut:
    if not isinstance(refit, Prediction):
        return HeldOut()
    return HeldOut(
        vol_rmse=vol_rmse(refit, quotes, scored),
        seen_rmse=vol_rmse(whole, quotes, scored),
        quotes=int(scored.sum()),
        without_vol=int(np.isnan(refit.vols[is_held_out]).sum()),
    )


def fit_row(record: Record[Comparison]) -> dict[str, Any]:
    """Turn one model's record for one day into a row of compare/fits.csv."""
    assert isinstance(record.result, Comparison), "a model that fails still has its comparison"
    row = {"ticker": record.ticker, "date": record.date, **asdict(record.result)}
    for prefix in ("held_out", "held_expiry"):
        row |= {f"{prefix}_{name}": value for name, value in row.pop(prefix).items()}
    return row
