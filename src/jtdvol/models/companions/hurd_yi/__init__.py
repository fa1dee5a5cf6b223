"""Hurd and Yi (2008): a jump to default with the equity volatility that Leland's model implies."""

from jtdvol.models.companions.hurd_yi.gram_charlier import (
    DivergenceWarning,
    GramCharlier,
    dual_jacobi_moments,
)
from jtdvol.models.companions.hurd_yi.model import HilberinkRogers, HurdYi
from jtdvol.models.companions.hurd_yi.monte_carlo import Simulation, simulate
from jtdvol.models.companions.hurd_yi.structural import leland_equity_vol, merton_equity_vol

__all__ = [
    "DivergenceWarning",
    "GramCharlier",
    "HilberinkRogers",
    "HurdYi",
    "Simulation",
    "dual_jacobi_moments",
    "leland_equity_vol",
    "merton_equity_vol",
    "simulate",
]
