"""What the paper's steps hand to each other, beside the results that both methods have."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jtdvol.models.market.curves import Curve
    from jtdvol.models.paper.vgssd import VGSSD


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
