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
    from jtdvol.models.bayraktar import Bayraktar
    from jtdvol.models.black import black_price, black_vega, implied_vol
    from jtdvol.models.carr_madan import CarrMadan
    from jtdvol.models.cds import CdsLegs
    from jtdvol.models.cds_fit import bootstrap_hazard, fit_weibull
    from jtdvol.models.cds_quotes import CdsQuotes
    from jtdvol.models.chain import OptionChain
    from jtdvol.models.curves import Curve, Market
    from jtdvol.models.direct import CarrMadanDirect
    from jtdvol.models.fourier import FourierVGSSD
    from jtdvol.models.hurd_yi import GramCharlier, HilberinkRogers, HurdYi
    from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
    from jtdvol.models.jdcev import JDCEV
    from jtdvol.models.killed.options import option_prices
    from jtdvol.models.recovery import MarginalLaw, Recovery, paper_grid
    from jtdvol.models.reprice import reprice
    from jtdvol.models.smooth_hazard import SmoothHazard, fit_smooth_hazard
    from jtdvol.models.survival import PiecewiseHazard, Weibull
    from jtdvol.models.vgssd import VGSSD
    from jtdvol.models.zhou import CreditGrades, LocalCreditGrades, Merton
    from jtdvol.notebook import fit_day

__version__ = "0.2.0"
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
    "models.bayraktar": ["Bayraktar"],
    "models.black": ["black_price", "black_vega", "implied_vol"],
    "models.carr_madan": ["CarrMadan"],
    "models.cds": ["CdsLegs"],
    "models.cds_fit": ["bootstrap_hazard", "fit_weibull"],
    "models.cds_quotes": ["CdsQuotes"],
    "models.chain": ["OptionChain"],
    "models.curves": ["Curve", "Market"],
    "models.direct": ["CarrMadanDirect"],
    "models.fourier": ["FourierVGSSD"],
    "models.hurd_yi": ["GramCharlier", "HilberinkRogers", "HurdYi"],
    "models.interface": ["CreditEquityModel", "Observations", "VolQuotes"],
    "models.jdcev": ["JDCEV"],
    "models.killed.options": ["option_prices"],
    "models.recovery": ["MarginalLaw", "Recovery", "paper_grid"],
    "models.reprice": ["reprice"],
    "models.smooth_hazard": ["SmoothHazard", "fit_smooth_hazard"],
    "models.survival": ["PiecewiseHazard", "Weibull"],
    "models.vgssd": ["VGSSD"],
    "models.zhou": ["CreditGrades", "LocalCreditGrades", "Merton"],
    "notebook": ["fit_day"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"jtdvol.{module}"), name)
    raise AttributeError(f"module 'jtdvol' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
