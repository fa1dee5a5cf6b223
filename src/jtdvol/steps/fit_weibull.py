"""Step 1: a survival curve from the day's CDS quotes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jtdvol.engine.outcome import Stopped
from jtdvol.steps import assumed_shape, credit_curve

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import CdsSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.steps.results import CreditFit


def run(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    return _fit(day, config, cache, config.cds)


def smooth_fit(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    """The direct fit's survival curve, whichever the paper's method is set to."""
    return _fit(day, config, cache, config.cds.model_copy(update={"curve": "smooth"}))


def _fit(
    day: MarketDay, config: Config, cache: Cache, settings: CdsSettings
) -> CreditFit | Stopped:
    if isinstance(shape := assumed_shape.run(day, config, cache), Stopped):
        return shape
    inputs = day.cds, day.cds_problem, day.date, day.rates
    return cache.call(day, credit_curve.fit, *inputs, settings, shape)
