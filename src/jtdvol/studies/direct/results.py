"""What the direct fit's steps hand to each other."""

from __future__ import annotations

import math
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

# The flags of a direct fit whose f is not identified.
UNSOUND = ("f_rests_on_tail", "cds_contradicts_puts")


@dataclass(frozen=True, eq=False)
class PricedQuotes:
    """All of a day's option rows, in their own dollars and style of exercise."""

    chain: OptionChain
    model_price: Array
    dropped_by: NDArray[np.int8]
    """As `Selection` has it."""

    def inside(self, among: Mask) -> float:
        """The share of those with a model price at which it lies within bid and ask."""
        among = among & np.isfinite(self.model_price)
        return self.chain.where(among).inside_spread(self.model_price[among])


@dataclass(frozen=True)
class Variant:
    """From `vary_direct`: the day's results with one `choice` moved towards `value`."""

    choice: str = ""
    value: float = math.nan
    value_used: float = math.nan
    """As far as the quotes allowed."""
    stopped: Stopped | None = None
    sound: bool = True
    """The day as fitted has none of `UNSOUND`."""
    shape_assumed: bool = False
    regressions: dict[str, Regression] = field(default_factory=dict)
    share: float = math.nan
    """As `headline_share` gives it."""
    elasticities: dict[str, float] = field(default_factory=dict)
    """Of each CDS spread to the stock, by its tenor in months."""
    vol_rmse: float = math.nan
    inside_spread: float = math.nan


@dataclass(frozen=True, eq=False)
class DirectFit:
    model: CarrMadanDirect
    """At the day's own spot. `surface` is at a spot of 100."""
    forwards: Forwards
    quotes: PricedQuotes
    vol_rmse: float
    without_vol: int
    inside_spread: float
    surface: GridSurface
    regressions: dict[str, Regression]
    check: RepriceCheck
    spot_ratio: float
    """The stock price that the fit used, over the close."""
    bands: dict[str, Array]
    """The ends of the bands on the grid, by their column in surfaces.parquet."""
    flags: list[str]
    counts: dict[str, int]

    @property
    def last_expiry(self) -> float:
        return float(self.model.dynamics.vol.basis.expiries[-1])


@dataclass(frozen=True, eq=False)
class DirectDay:
    """From `fit_direct`."""

    credit: CreditFit | Stopped
    fit: DirectFit | Stopped


# The values of p at which sampled days are fitted again. Results are smooth between them.
POWERS = (0.0, -1.0, -2.0, -3.0, -4.0)
