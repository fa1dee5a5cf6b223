"""Repeats the paper's study with one setting changed at a time."""

from dataclasses import dataclass
from typing import NamedTuple

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.studies.paper import regress
from jtdvol.studies.paper.one_day import paper_fit

# The config section of each setting. A setting that is not listed is at the top level.
SECTIONS = {
    "recovery": "cds",
    "liquidity_share": "cds",
    "curve": "cds",
    "weights": "vgssd",
    **dict.fromkeys(("negative_puts", "prefer", "forwards", "exercise_premium"), "quotes"),
}


class Variant(NamedTuple):
    """The run's config with the setting named `choice` changed to `value`."""

    choice: str
    value: str
    config: Config


@dataclass(frozen=True)
class VariantDay:
    """One day's results under one variant."""

    regressions: regress.Regressions
    variance_share: float


def variants(config: Config) -> list[Variant]:
    all_variants = [Variant("main run", "", config)]
    for choice, values in config.robustness:
        for value in dict.fromkeys(values):
            # A default of 0 and a config file's 0.0 must give the same cache key.
            change = {choice: value if isinstance(value, str) else float(value)}
            if section := SECTIONS.get(choice):
                change = {section: getattr(config, section).model_copy(update=change)}
            value_label = value if isinstance(value, str) else f"{value:g}"
            all_variants.append(Variant(choice, value_label, config.model_copy(update=change)))
    return all_variants


def run(day: MarketDay, config: Config, cache: Cache) -> list[VariantDay | Stopped]:
    """Return the day's results under each variant, or the reason why there are none."""
    return [_results(day, variant.config, cache) for variant in variants(config)]


def _results(day: MarketDay, config: Config, cache: Cache) -> VariantDay | Stopped:
    fit = paper_fit(day, config, cache)
    if isinstance(fit.surface, Stopped):
        return fit.stopped or NOT_REACHED
    return VariantDay(regress.regress(fit.surface, config.grid), fit.surface.variance_share)
