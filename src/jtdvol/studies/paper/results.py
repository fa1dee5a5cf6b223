"""The result that only the paper's method has. `common.results` has those of both methods."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jtdvol.models.market.curves import Curve
    from jtdvol.models.paper.vgssd import VGSSD


@dataclass(frozen=True, eq=False)
class SmileFit:
    """The VGSSD law that `fit_vgssd` fits to a day's options, and the quality of that fit."""

    law: VGSSD
    dividends: Curve
    """The day's dividend yields, or the yields that put-call parity implies."""
    vol_rmse: float
    without_vol: int
    """The number of quotes whose fitted price has no implied volatility."""
    inside_spread: float
    last_expiry: float
    flags: list[str]
    counts: dict[str, int]
