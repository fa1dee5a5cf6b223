"""The study again, with one choice changed at a time."""

from typing import NamedTuple

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.studies.paper import regress
from jtdvol.studies.paper.one_day import paper_fit

# The config section that holds each choice, if it is not at the top.
SECTIONS = {
    "recovery": "cds",
    "curve": "cds",
    "weights": "vgssd",
    **dict.fromkeys(("negative_puts", "prefer", "forwards", "exercise_premium"), "quotes"),
}


class Variant(NamedTuple):
    choice: str
    value: str
    config: Config


def variants(config: Config) -> list[Variant]:
    found = [Variant("main run", "", config)]
    for choice, values in config.robustness:
        for value in dict.fromkeys(values):
            # A default of 0 must hash as the 0.0 that a config file gives.
            change = {choice: value if isinstance(value, str) else float(value)}
            if section := SECTIONS.get(choice):
                change = {section: getattr(config, section).model_copy(update=change)}
            text = value if isinstance(value, str) else f"{value:g}"
            found.append(Variant(choice, text, config.model_copy(update=change)))
    return found


def run(day: MarketDay, config: Config, cache: Cache) -> list[regress.Regressions | Stopped]:
    """For each variant, the day's regressions or the step that stopped it."""
    return [_regress(day, variant.config, cache) for variant in variants(config)]


def _regress(day: MarketDay, config: Config, cache: Cache) -> regress.Regressions | Stopped:
    fit = paper_fit(day, config, cache)
    if isinstance(fit.surface, Stopped):
        return fit.stopped or NOT_REACHED
    return regress.regress(fit.surface, config.grid)
