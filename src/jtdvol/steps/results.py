"""What the steps hand to each other. `counts` are columns of days.csv."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

# A step's cache depends on what it imports, so none is tied here to another step's models.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from jtdvol.engine.outcome import Stopped
    from jtdvol.models.arrays import Array
    from jtdvol.models.chain import OptionChain
    from jtdvol.models.curves import Curve
    from jtdvol.models.direct import CarrMadanDirect
    from jtdvol.models.parity import Forwards
    from jtdvol.models.survival import SurvivalCurve
    from jtdvol.models.vgssd import VGSSD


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


@dataclass(frozen=True, eq=False)
class SmileFit:
    """From `fit_vgssd`."""

    law: VGSSD
    dividends: Curve
    """The day's own, or the carry from put-call parity."""
    vol_rmse: float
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


@dataclass(frozen=True)
class ShortEnd:
    """The direct fit under another hazard that reprices the same CDS curve."""

    multiple: float
    """Of the fitted hazard at time 0."""
    regressions: dict[str, Regression]
    vol_rmse: float
    inside_spread: float


@dataclass(frozen=True, eq=False)
class DirectFit:
    model: CarrMadanDirect
    """At the day's own spot. `surface` is at a spot of 100."""
    forwards: Forwards
    quotes: PricedQuotes
    vol_rmse: float
    inside_spread: float
    surface: GridSurface
    regressions: dict[str, Regression]
    check: RepriceCheck
    short_ends: list[ShortEnd | Stopped]
    """One for each of `direct.short_end`."""
    counts: dict[str, int]


@dataclass(frozen=True, eq=False)
class DirectDay:
    """From `fit_direct`."""

    credit: CreditFit | Stopped
    fit: DirectFit | Stopped
