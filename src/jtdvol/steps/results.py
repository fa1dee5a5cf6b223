"""What the steps hand to each other. `counts` are columns of days.csv."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

# A step's cache depends on what it imports, so none is tied here to another step's models.
if TYPE_CHECKING:
    from numpy.typing import NDArray

    from jtdvol.config.method import RepriceSettings
    from jtdvol.data.day import CdsRows
    from jtdvol.engine.outcome import Stopped
    from jtdvol.models.arrays import Array, Mask
    from jtdvol.models.direct import CarrMadanDirect
    from jtdvol.models.market.chain import OptionChain
    from jtdvol.models.market.curves import Curve
    from jtdvol.models.market.parity import Forwards
    from jtdvol.models.market.survival import SurvivalCurve
    from jtdvol.models.paper.vgssd import VGSSD

# The flags of a direct fit whose f is not identified.
UNSOUND = ("f_rests_on_tail", "cds_contradicts_puts")
SHAPE_ASSUMED = "cds_shape_assumed"


@dataclass(frozen=True, eq=False)
class AssumedShape:
    """A CDS curve with too few tenors, completed. A shape is the 1-year over the 5-year spread."""

    source: str
    earlier_date: dt.date | None
    """The date of the firm's own curve that the shape comes from, if it does."""
    shapes: list[float]
    """The steep end of the range, the shape that is fitted, and the flat end."""
    curve: CdsRows
    """The usable quotes, and assumed par spreads at the tenors that they lack."""
    quoted: Mask
    end_spreads: list[Array]
    """The spreads of `curve` at the steep and at the flat end of the range."""
    room_to_flatten: float
    """How many times the way to the flat end the shape can go before a put rules it out."""

    def towards(self, end: int, fraction: float = 1.0) -> CdsRows:
        """The curve at a `fraction` of the way to the steep (0) or the flat (1) end, in logs."""
        spreads = self.curve.spread
        return replace(self.curve, spread=spreads * (self.end_spreads[end] / spreads) ** fraction)


@dataclass(frozen=True, eq=False)
class CreditFit:
    """From `fit_weibull`."""

    curve: SurvivalCurve
    rmse_bp: float
    miss_bp: float
    """The largest error in a spread."""
    mean_spread_bp: float
    recovery: float
    flags: list[str]
    counts: dict[str, int]
    shape: AssumedShape | None = None


@dataclass(frozen=True, eq=False)
class SmileFit:
    """From `fit_vgssd`."""

    law: VGSSD
    dividends: Curve
    """The day's own, or the carry from put-call parity."""
    vol_rmse: float
    without_vol: int
    """The quotes whose fitted price has no volatility."""
    inside_spread: float
    last_expiry: float
    flags: list[str]
    counts: dict[str, int]


@dataclass(frozen=True, eq=False)
class GridSurface:
    """From `recover`: f at each maturity of the grid, and the rest with a row for each."""

    hazard_scale: Array
    local_vol: Array
    dupire_vol: Array
    default_share: Array


@dataclass(frozen=True)
class RepriceCheck:
    """From `reprice`: the largest errors in a call, as a fraction of spot, and in survival."""

    call_error: float
    survival_error: float
    refinements: int
    passed: bool

    @classmethod
    def refined(
        cls, errors: Callable[[int, int], tuple[float, float]], settings: RepriceSettings
    ) -> RepriceCheck:
        """Double the nodes and the steps given to `errors`, until both pass or no more may be."""
        for level in range(settings.refinements + 1):
            call, survival = errors(settings.nodes << level, settings.steps << level)
            if passed := bool(call < settings.tolerance > survival):
                break
        return cls(float(call), float(survival), level, passed)


@dataclass(frozen=True)
class Regression:
    """From `regress`, which gives one for each specification. NaN marks what is undefined."""

    coefficients: dict[str, float]
    r2: float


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
