"""How far the hazard at time 0 can move before the day's quotes object.

No CDS matures in the first months, so many hazards reprice one curve. Only puts tell them apart.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.black import implied_vol
from jtdvol.models.cds_quotes import CdsQuotes
from jtdvol.models.chain import OptionChain
from jtdvol.models.direct.calibration import calibrate
from jtdvol.models.direct.model import CarrMadanDirect, below_default_value, model_of
from jtdvol.models.parity import Forwards
from jtdvol.models.smooth_hazard import fit_smooth_hazard
from jtdvol.steps import regress
from jtdvol.steps.direct_measures import grid_surface, vol_rmse
from jtdvol.steps.results import (
    ShortEnd,
)

if TYPE_CHECKING:
    from jtdvol.config.method import GridSettings


# A hazard is ruled out if its fit to the options is worse by this much in Akaike's criterion.
WORSE = 10.0
# A multiple that is ruled out is tried again at these powers of itself, each nearer to 1.
RETREAT = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16)


def short_end(
    model: CarrMadanDirect,
    european: OptionChain,
    cds: CdsQuotes,
    multiple: float,
    grid: GridSettings,
) -> ShortEnd | Stopped:
    """The fit with the hazard at 0 held to `multiple` of `model`'s, or as near as quotes allow."""
    for power in RETREAT:
        other = _refit(model, european, cds, multiple**power)
        if isinstance(other, Stopped):
            ruled_out = other
        else:
            fits = regress.regress(grid_surface(other, grid), grid)
            inside = european.inside_spread(other.prices(european))
            return ShortEnd(multiple**power, fits, vol_rmse(other, european), inside)
    return ruled_out


def _refit(
    model: CarrMadanDirect, european: OptionChain, cds: CdsQuotes, multiple: float
) -> CarrMadanDirect | Stopped:
    market = model.market
    credit = fit_smooth_hazard(cds, multiple * float(model.dynamics.curve.hazard(0.0)))
    if not credit.exact:
        return Stopped("skipped", "this hazard does not reprice the CDS curve")
    if below_default_value(market, credit.curve.survival(european.maturity), european).any():
        return Stopped("skipped", "a put is cheaper than this hazard allows")
    vol = implied_vol(market, european.strike, european.maturity, european.price, european.call)
    quotes, vol = european.where(np.isfinite(vol)), vol[np.isfinite(vol)]
    found = calibrate(quotes, vol, credit.curve, model.p, Forwards.none(market))
    own, other = model.diagnostics, found.diagnostics
    loss = 2 * len(quotes) * np.log(other.noise / own.noise)
    loss += 2 * (other.effective_parameters - own.effective_parameters)
    if not other.converged or loss > WORSE or other.rests_on_tail > own.rests_on_tail:
        return Stopped("skipped", "the options fit clearly worse under this hazard")
    return model_of(found)
