"""Fit a day's survival curve, first completing its CDS curve if that has too few tenors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jtdvol.engine.outcome import Stopped
from jtdvol.studies.common import assumed_shape, credit_curve

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import CdsSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.studies.common.results import CreditFit


def smooth_fit(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    """Fit the smooth survival curve that the direct fit uses, whatever `cds.curve` is set to."""
    return fit_survival(day, config, cache, config.cds.model_copy(update={"curve": "smooth"}))


def fit_survival(
    day: MarketDay, config: Config, cache: Cache, settings: CdsSettings
) -> CreditFit | Stopped:
    if isinstance(shape := assumed_shape.run(day, config, cache), Stopped):
        return shape
    inputs = day.cds, day.cds_problem, day.date, day.rates
    return cache.call(day, credit_curve.fit, *inputs, settings, shape)
