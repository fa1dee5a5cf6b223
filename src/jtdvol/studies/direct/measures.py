"""Measure a direct fit: its surface and bands, its error, and a check by a separate solver."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.direct.model import CarrMadanDirect
from jtdvol.models.direct.stock import Stock
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.solvers.fokker_planck import solve_law
from jtdvol.studies.common.market import SPOT, study_grid
from jtdvol.studies.common.results import GridSurface, RepriceCheck

if TYPE_CHECKING:
    from jtdvol.config.method import GridSettings, RepriceSettings


def grid_surface(model: Stock, grid: GridSettings) -> GridSurface:
    """Evaluate the model on the study's grid at a spot of 100, with NaN at unreachable prices."""
    strike, t = study_grid(grid)
    model = replace(model, market=replace(model.market, spot=SPOT))
    surface = np.array(model.surface(strike, t))
    surface[:, ~np.isfinite(surface).all(0)] = np.nan
    local_vol, dupire_vol, local_share = surface
    yearly_share = float(model.variance_share(1.0))
    return GridSurface(
        model.hazard_scale(t[:, 0]), local_vol, dupire_vol, local_share, yearly_share
    )


def grid_bands(model: CarrMadanDirect, grid: GridSettings, level: float) -> dict[str, Array]:
    bands = replace(model, market=replace(model.market, spot=SPOT)).bands(*study_grid(grid), level)
    ends: dict[str, Array] = {}
    for name, band in bands._asdict().items():
        empty = np.isnan(bands.default_share.value) & (name != "hazard_scale")
        ends |= {
            f"{name}_{end}": np.where(empty, np.nan, getattr(band, end)) for end in ("low", "high")
        }
    return ends


def vol_error(model: Stock, european: OptionChain) -> tuple[float, int]:
    """Return the root mean square error in implied volatility, and a count of doubtful quotes.

    A quote is counted if its price or the model's has no implied volatility. Such a price enters
    the error with a volatility of zero.
    """
    contract = model.market, european.strike, european.maturity
    fitted, quoted = (
        np.nan_to_num(implied_vol(*contract, prices, european.call))
        for prices in (model.prices(european), european.price)
    )
    return float(np.sqrt(np.mean((fitted - quoted) ** 2))), int(np.sum(fitted * quoted == 0))


def reprice(
    model: Stock, used: OptionChain, grid: GridSettings, settings: RepriceSettings
) -> RepriceCheck:
    """Check that a separate solver, given σ and f, returns the model's calls and survival curve."""
    last = max(used.maturity.max(), grid.years[1])
    marks = np.minimum([*model.dynamics.vol.basis.expiries, last], last)
    calls = model.call(used.strike, used.maturity)

    def errors(nodes: int, steps: int) -> tuple[float, float]:
        size = 4 * nodes, 3 * steps
        law = solve_law(model.market, model.local_vol, model.hazard_scale, model.p, marks, *size)
        call_error = np.abs(law.call(used.strike, used.maturity) - calls).max() / model.market.spot
        return call_error, np.abs(law.survival(marks) - model.survival(marks)).max()

    return RepriceCheck.refined(errors, settings)
