"""What the steps hand to each other. `counts` are columns of days.csv."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

# A step's cache depends on what it imports, so none is tied here to another step's models.
if TYPE_CHECKING:
    from jtdvol.config.method import RepriceSettings
    from jtdvol.data.day import CdsRows
    from jtdvol.models.arrays import Array, Mask
    from jtdvol.models.market.survival import SurvivalCurve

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
