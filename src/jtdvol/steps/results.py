"""What the steps hand to each other. `counts` are columns of days.csv."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

# A step's cache depends on what it imports, so none is tied here to another step's models.
if TYPE_CHECKING:
    from jtdvol.models.arrays import Array
    from jtdvol.models.survival import SurvivalCurve
    from jtdvol.models.vgssd import VGSSD


@dataclass(frozen=True, eq=False)
class CreditFit:
    """From `fit_weibull`."""

    curve: SurvivalCurve
    rmse_bp: float
    mean_spread_bp: float
    recovery: float
    flags: list[str]
    counts: dict[str, int]


@dataclass(frozen=True, eq=False)
class SmileFit:
    """From `fit_vgssd`."""

    law: VGSSD
    vol_rmse: float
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


@dataclass(frozen=True)
class Regression:
    """From `regress`, which gives one for each specification. NaN marks what is undefined."""

    coefficients: dict[str, float]
    r2: float
