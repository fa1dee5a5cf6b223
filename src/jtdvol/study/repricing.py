"""Step 4: the forward PDE's check of the recovered model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jtdvol.models.recovery import Recovery
from jtdvol.models.reprice import reprice
from jtdvol.study.fitted import recovered_model, study_grid
from jtdvol.study.outcome import Record, ok

if TYPE_CHECKING:
    from jtdvol.config import Config, GridSettings, RepriceSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.study.cache import Cache


def run(day: MarketDay, done: Record, config: Config, cache: Cache) -> Record:
    model = recovered_model(day, done, config.p)
    return cache.call(done, check, model, config.grid, config.reprice)


def check(model: Recovery, grid: GridSettings, settings: RepriceSettings) -> Record:
    strike, t = study_grid(grid)
    for level in range(settings.refinements + 1):
        result = reprice(model, strike, t[:, 0], settings.nodes << level, settings.steps << level)
        if passed := result.call_error < settings.tolerance > result.survival_error:
            break
    return ok(
        reprice_call_error=result.call_error,
        reprice_survival_error=result.survival_error,
        reprice_refinements=level,
        flags=[] if passed else ["reprice_failed"],
    )
