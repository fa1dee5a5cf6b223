"""Fit both methods to the same European prices and forwards, to isolate the interpolators."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import ModelError
from jtdvol.models.direct.calibration import calibrate
from jtdvol.models.direct.model import model_of
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Forwards
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.paper.model import CarrMadan
from jtdvol.studies.common.market import SPOT, too_few
from jtdvol.studies.common.results import GridSurface
from jtdvol.studies.direct.measures import grid_surface
from jtdvol.studies.paper.fit_vgssd import limits
from jtdvol.studies.paper.recover import recover

if TYPE_CHECKING:
    from jtdvol.config.method import CdsSettings, GridSettings, QuoteSettings, VgssdSettings


def same_quotes(
    market: Market,
    european: OptionChain,
    cds: CdsQuotes,
    curve: SurvivalCurve,
    p: float,
    contracts: CdsSettings,
    filters: QuoteSettings,
    vgssd: VgssdSettings,
    grid: GridSettings,
) -> tuple[GridSurface, GridSurface]:
    """Return the surface by the paper's method and the surface by the direct fit.

    Both are fitted to those of the direct fit's quotes that lie within the study's limits on
    expiry, strike and price.
    """
    strike, t = european.strike, european.maturity
    vol = implied_vol(market, strike, t, european.price, european.call)
    keep = np.isfinite(vol) & (european.price > filters.min_price * market.spot)
    for values, (low, high) in (
        (np.round(365 * t, 6), filters.days),
        (strike / market.forward(t), filters.moneyness),
    ):
        keep &= (low <= values) & (values <= high)
    if reason := too_few(t[keep], vgssd.min_quotes):
        raise ModelError(reason)
    quotes = VolQuotes(strike[keep] / market.spot * SPOT, t[keep], vol[keep])
    paper = CarrMadan.calibrate(
        Observations(replace(market, spot=SPOT), quotes, cds),
        p=p,
        negative_puts="keep",
        c_bounds=contracts.c_bounds,
        a_bounds=contracts.a_bounds,
        **limits(vgssd, grid.years[1]),
    )
    direct = calibrate(european.where(keep), vol[keep], curve, p, Forwards.none(market))
    return recover(paper, grid, "mixture"), grid_surface(model_of(direct), grid)
