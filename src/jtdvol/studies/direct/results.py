"""The results that the steps of the direct fit pass to each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import Array

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from jtdvol.engine.outcome import Stopped
    from jtdvol.models.arrays import Array, Mask
    from jtdvol.models.direct import CarrMadanDirect
    from jtdvol.models.market.chain import OptionChain
    from jtdvol.models.market.parity import Forwards
    from jtdvol.stats.regression import Regression
    from jtdvol.studies.common.results import CreditFit, GridSurface, RepriceCheck

# These flags warn that f is not identified. A day "without warnings" has neither of them.
UNSOUND = ("f_rests_on_tail", "cds_contradicts_puts")
# Sampled days are refitted at these values of the hazard's power p. Results are smooth in between.
POWERS = (0.0, -1.0, -2.0, -3.0, -4.0)


@dataclass(frozen=True, eq=False)
class PricedQuotes:
    """All of a day's options with their model prices, in the quoted currency and exercise style."""

    chain: OptionChain
    model_price: Array
    dropped_by: NDArray[np.int8]
    """The index in `FILTERS` of the first filter that each quote fails, or `USED`."""

    def inside(self, among: Mask) -> float:
        """Return the share of the model's prices in `among` that lie within bid and ask."""
        among = among & np.isfinite(self.model_price)
        return self.chain.where(among).inside_spread(self.model_price[among])


@dataclass(frozen=True)
class Variant:
    """One day's results when it is refitted with the assumption `choice` moved towards `value`."""

    choice: str = ""
    value: float = math.nan
    value_used: float = math.nan
    """The value nearest to `value` that the quotes allowed."""
    stopped: Stopped | None = None
    sound: bool = True
    """True if the day's original fit has none of the warnings in `UNSOUND`."""
    shape_assumed: bool = False
    regressions: dict[str, Regression] = field(default_factory=dict)
    share: float = math.nan
    """The default share of variance at the spot and the grid's last maturity."""
    variance_share: float = math.nan
    elasticities: dict[str, float] = field(default_factory=dict)
    """The elasticity of each quoted CDS spread to the stock, by its tenor in months."""
    vol_rmse: float = math.nan
    inside_spread: float = math.nan


@dataclass(frozen=True, eq=False)
class DirectFit:
    model: CarrMadanDirect
    """The fitted model at the day's stock price, whereas `surface` is at a spot of 100."""
    forwards: Forwards
    quotes: PricedQuotes
    vol_rmse: float
    without_vol: int
    inside_spread: float
    surface: GridSurface
    regressions: dict[str, Regression]
    check: RepriceCheck
    spot_ratio: float
    """The stock price that the fit used, divided by the close."""
    bands: dict[str, Array]
    """The ends of the bands on the grid, by their column in surfaces.parquet."""
    flags: list[str]
    counts: dict[str, int]
    variance_share_band: Sequence[float] = (math.nan, math.nan)

    @property
    def last_expiry(self) -> float:
        return float(self.model.dynamics.vol.basis.expiries[-1])


@dataclass(frozen=True, eq=False)
class DirectDay:
    """One day's survival curve and direct fit, or the reason why each is missing."""

    credit: CreditFit | Stopped
    fit: DirectFit | Stopped
