"""Local volatility enhanced by a jump to default (Carr and Madan, 2010).

    from jtdvol import fit_day
    model = fit_day("results/synthetic", "GM", "2005-11-08")

Times are years (Actual/365). Rates, spreads and volatilities are decimals. Each name is imported
when it is first used, so that a job pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jtdvol.errors import InputError
    from jtdvol.models.arrays import ModelError
    from jtdvol.models.companions.bayraktar import Bayraktar
    from jtdvol.models.companions.hurd_yi import GramCharlier, HilberinkRogers, HurdYi
    from jtdvol.models.companions.jdcev import JDCEV
    from jtdvol.models.companions.zhou import CreditGrades, LocalCreditGrades, Merton
    from jtdvol.models.direct import CarrMadanDirect
    from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
    from jtdvol.models.market.black import black_price, black_vega, implied_vol
    from jtdvol.models.market.cds import CdsLegs
    from jtdvol.models.market.cds_fit import bootstrap_hazard, fit_weibull
    from jtdvol.models.market.cds_quotes import CdsQuotes
    from jtdvol.models.market.chain import OptionChain
    from jtdvol.models.market.curves import Curve, Market
    from jtdvol.models.market.smooth_hazard import SmoothHazard, fit_smooth_hazard
    from jtdvol.models.market.survival import PiecewiseHazard, Weibull
    from jtdvol.models.paper.model import CarrMadan
    from jtdvol.models.paper.recovery import MarginalLaw, Recovery, paper_grid
    from jtdvol.models.paper.vgssd import VGSSD
    from jtdvol.models.paper.vgssd.fourier import FourierVGSSD
    from jtdvol.models.paper.vgssd.reprice import reprice
    from jtdvol.models.solvers.killed.options import option_prices
    from jtdvol.notebook import fit_day

__version__ = "0.4.0"
__all__ = [
    "JDCEV",
    "VGSSD",
    "Bayraktar",
    "CarrMadan",
    "CarrMadanDirect",
    "CdsLegs",
    "CdsQuotes",
    "CreditEquityModel",
    "CreditGrades",
    "Curve",
    "FourierVGSSD",
    "GramCharlier",
    "HilberinkRogers",
    "HurdYi",
    "InputError",
    "LocalCreditGrades",
    "MarginalLaw",
    "Market",
    "Merton",
    "ModelError",
    "Observations",
    "OptionChain",
    "PiecewiseHazard",
    "Recovery",
    "SmoothHazard",
    "VolQuotes",
    "Weibull",
    "black_price",
    "black_vega",
    "bootstrap_hazard",
    "fit_day",
    "fit_smooth_hazard",
    "fit_weibull",
    "implied_vol",
    "option_prices",
    "paper_grid",
    "reprice",
]
_HOMES = {
    "errors": ["InputError"],
    "models.arrays": ["ModelError"],
    "models.companions.bayraktar": ["Bayraktar"],
    "models.market.black": ["black_price", "black_vega", "implied_vol"],
    "models.paper.model": ["CarrMadan"],
    "models.market.cds": ["CdsLegs"],
    "models.market.cds_fit": ["bootstrap_hazard", "fit_weibull"],
    "models.market.cds_quotes": ["CdsQuotes"],
    "models.market.chain": ["OptionChain"],
    "models.market.curves": ["Curve", "Market"],
    "models.direct": ["CarrMadanDirect"],
    "models.paper.vgssd.fourier": ["FourierVGSSD"],
    "models.companions.hurd_yi": ["GramCharlier", "HilberinkRogers", "HurdYi"],
    "models.interface": ["CreditEquityModel", "Observations", "VolQuotes"],
    "models.companions.jdcev": ["JDCEV"],
    "models.solvers.killed.options": ["option_prices"],
    "models.paper.recovery": ["MarginalLaw", "Recovery", "paper_grid"],
    "models.paper.vgssd.reprice": ["reprice"],
    "models.market.smooth_hazard": ["SmoothHazard", "fit_smooth_hazard"],
    "models.market.survival": ["PiecewiseHazard", "Weibull"],
    "models.paper.vgssd": ["VGSSD"],
    "models.companions.zhou": ["CreditGrades", "LocalCreditGrades", "Merton"],
    "notebook": ["fit_day"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"jtdvol.{module}"), name)
    raise AttributeError(f"module 'jtdvol' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
