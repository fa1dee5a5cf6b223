"""Step 3: f(t) and local volatility on the paper's grid."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import ModelError
from jtdvol.models.fourier import FourierVGSSD
from jtdvol.models.recovery import Recovery
from jtdvol.models.vgssd import VGSSD
from jtdvol.study.fitted import recovered_model, study_grid
from jtdvol.study.outcome import Record, ok

if TYPE_CHECKING:
    from jtdvol.config import Config, GridSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.study.cache import Cache


def run(day: MarketDay, done: Record, config: Config, cache: Cache) -> Record:
    model = recovered_model(day, done, config.p)
    return cache.call(done, recover, model, config.grid, config.route)


def recover(model: Recovery, grid: GridSettings, route: str) -> Record:
    if route == "fourier" and isinstance(model.law, VGSSD):
        model = replace(model, law=FourierVGSSD(model.law))
    strike, t = study_grid(grid)
    surface = model.surface(strike, t[:, :1])
    if not np.isfinite(surface).all() or (surface.local_vol <= 0).any():
        raise ModelError("Dupire variance overflows: the fitted law has no mass at some strikes")
    values = {name: column.ravel().tolist() for name, column in surface._asdict().items()}
    return ok(hazard_scale=model.hazard_scale(t[:, 0]).tolist(), **values)
