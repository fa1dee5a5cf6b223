"""The results that pass between a day's steps in both methods.

A field called `counts` holds columns of days.csv.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

# A step's cache depends on all that it imports. Importing these only for type checking keeps one
# step's cache independent of another step's models.
if TYPE_CHECKING:
    from jtdvol.config.method import RepriceSettings
    from jtdvol.data.day import CdsRows
    from jtdvol.models.arrays import Array, Mask
    from jtdvol.models.market.survival import SurvivalCurve

SHAPE_ASSUMED = "cds_shape_assumed"


@dataclass(frozen=True, eq=False)
class AssumedShape:
    """A CDS curve that had too few tenors, and has been completed with an assumed shape.

    The shape is the one-year spread divided by the five-year spread.
    """

    source: str
    earlier_date: dt.date | None
    """The date of the earlier curve that gave the shape, or None if it has another source."""
    shapes: list[float]
    """Three shapes: the steep end of the range, the one that is fitted, and the flat end."""
    curve: CdsRows
    """The usable quotes, and assumed par spreads at the tenors that they lack."""
    quoted: Mask
    end_spreads: list[Array]
    """The spreads of `curve` at the steep and at the flat end of the range."""
    room_to_flatten: float
    """How far the puts let the shape flatten, as a multiple of the distance to the flat end."""

    def towards(self, end: int, fraction: float = 1.0) -> CdsRows:
        """Move the log spreads a `fraction` of the way to the steep (0) or the flat (1) `end`."""
        spreads = self.curve.spread
        return replace(self.curve, spread=spreads * (self.end_spreads[end] / spreads) ** fraction)


@dataclass(frozen=True, eq=False)
class CreditFit:
    """The survival curve that is fitted to a day's CDS quotes, and the quality of that fit."""

    curve: SurvivalCurve
    rmse_bp: float
    miss_bp: float
    """The largest absolute error in a quoted spread, in basis points."""
    mean_spread_bp: float
    recovery: float
    flags: list[str]
    counts: dict[str, int]
    shape: AssumedShape | None = None


@dataclass(frozen=True, eq=False)
class GridSurface:
    """A day's model on the grid. f(t) is a vector, and the others have a row for each maturity."""

    hazard_scale: Array
    local_vol: Array
    dupire_vol: Array
    default_share: Array
    variance_share: float = math.nan
    """Default's share of the first year's expected squared returns."""


@dataclass(frozen=True)
class RepriceCheck:
    """The forward PDE's largest errors in a call price, as a fraction of spot, and in survival."""

    call_error: float
    survival_error: float
    refinements: int
    passed: bool

    @classmethod
    def refined(
        cls, errors: Callable[[int, int], tuple[float, float]], settings: RepriceSettings
    ) -> RepriceCheck:
        """Double the PDE's nodes and steps until both errors pass, or no refinement is left."""
        for level in range(settings.refinements + 1):
            call, survival = errors(settings.nodes << level, settings.steps << level)
            if passed := bool(call < settings.tolerance > survival):
                break
        return cls(float(call), float(survival), level, passed)
