"""Sections 3 and 4: recover f(t) by eq. (10), and local volatility σ(K, t) by eq. (12).

Both are computed on the grid of section 5, with default's share of Dupire's variance by eq. (13),
whose missing factor of 2 is restored. The truncated power prices of eq. (11) come from quadrature,
or with `route: fourier` from the paper's Fourier inversion, eqs. (14) and (15).
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.arrays import ModelError
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.fourier import FourierVGSSD
from jtdvol.studies.common.market import SPOT, day_market, study_grid
from jtdvol.studies.common.results import CreditFit, GridSurface
from jtdvol.studies.paper.results import SmileFit

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.config.method import GridSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache


def run(
    day: MarketDay, config: Config, cache: Cache, credit: CreditFit, smile: SmileFit
) -> GridSurface | Stopped:
    model = recovered_model(day, credit, smile, config.power(day.ticker))
    return cache.call(day, recover, model, config.grid, config.route)


def recover(model: Recovery, grid: GridSettings, route: str) -> GridSurface:
    # The moment margin is kept only over the grid, so a short grid may leave no yearly share.
    share = attempt(model.variance_share, 1.0)
    if route == "fourier" and isinstance(model.law, VGSSD):
        model = replace(model, law=FourierVGSSD(model.law))
    strike, t = study_grid(grid)
    surface = model.surface(strike, t[:, :1])
    if not np.isfinite(surface).all() or (surface.local_vol <= 0).any():
        raise ModelError("Dupire variance overflows: the fitted law has no mass at some strikes")
    return GridSurface(
        model.hazard_scale(t[:, 0]),
        *surface,
        np.nan if isinstance(share, Stopped) else float(share),
    )


def recovered_model(day: MarketDay, credit: CreditFit, smile: SmileFit, p: float) -> Recovery:
    """Assemble the paper's model from the day's two fits, with the spot rescaled to 100."""
    market = replace(day_market(day), spot=SPOT, dividends=smile.dividends)
    return Recovery(market, credit.curve, smile.law, p)
