"""Check that the recovered σ and f give back the fitted call prices and survival curve.

This check is not in the paper. It solves the forward PDE of the model in eq. (1), using f from eq.
(10) and σ from eq. (12).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd.reprice import reprice
from jtdvol.studies.common.market import study_grid
from jtdvol.studies.common.results import CreditFit, GridSurface, RepriceCheck
from jtdvol.studies.paper.recover import recovered_model
from jtdvol.studies.paper.results import SmileFit

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import GridSettings, RepriceSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.engine.outcome import Stopped


def run(
    day: MarketDay, config: Config, cache: Cache, credit: CreditFit, smile: SmileFit, _: GridSurface
) -> RepriceCheck | Stopped:
    model = recovered_model(day, credit, smile, config.power(day.ticker))
    return cache.call(day, check, model, config.grid, config.reprice)


def check(model: Recovery, grid: GridSettings, settings: RepriceSettings) -> RepriceCheck:
    strike, t = study_grid(grid)

    def errors(nodes: int, steps: int) -> tuple[float, float]:
        result = reprice(model, strike, t[:, 0], nodes, steps)
        return result.call_error, result.survival_error

    return RepriceCheck.refined(errors, settings)
