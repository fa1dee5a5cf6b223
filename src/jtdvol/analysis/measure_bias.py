"""What Weibull and VGSSD interpolation cost, in a market whose f and σ are known.

JDCEV with b = 0 and β = -0.75 is exactly Carr and Madan's model with p = -1.5: f(t) = c a² and
σ(S, t) = a S^β.
"""

import numpy as np

from jtdvol.models.cds import CdsLegs
from jtdvol.models.cds_fit import fit_weibull
from jtdvol.models.cds_quotes import CdsQuotes
from jtdvol.models.curves import Market
from jtdvol.models.interface import VolQuotes
from jtdvol.models.jdcev import JDCEV
from jtdvol.models.recovery import Recovery
from jtdvol.models.survival import SurvivalCurve
from jtdvol.models.vgssd import VGSSD
from jtdvol.models.vgssd.default_free import vgssd_problem

BETA = -0.75
# Volatility at the spot, and c. The first has a Weibull scale near GM's mean in Table 1.
MARKETS = ((0.5, 0.5), (0.35, 0.5), (0.5, 1.0), (0.35, 0.1))
EXPIRIES = np.array([1, 2, 3, 6, 12, 24]) / 12
TENORS = np.array([0.5, 1, 2, 3, 4, 5, 7, 10])


def jdcev(vol: float, c: float) -> JDCEV:
    return JDCEV(Market.flat(100.0, 0.04, 0.02), a=vol * 100**-BETA, beta=BETA, b=0.0, c=c)


def recoveries(vol: float, c: float) -> dict[str, Recovery]:
    """The recovery from exact inputs, and through each interpolator from noise-free quotes."""
    truth = jdcev(vol, c)
    market = truth.market
    legs = CdsLegs.continuous(TENORS, market.rates)
    weibull = fit_weibull(CdsQuotes(legs, truth.cds_spreads(legs, 0.4), 0.4)).curve
    t = EXPIRIES.repeat(9)
    strike = market.forward(t) * np.exp(vol * np.sqrt(t) * np.tile(np.linspace(-1.2, 1.2, 9), 6))
    quotes = VolQuotes(strike, t, truth.implied_vol(strike, t))

    def vgssd(curve: SurvivalCurve) -> VGSSD:
        return vgssd_problem(market, curve, quotes, "vega").fit(2 * BETA).law

    return {
        "exact curve, exact law": Recovery(market, truth, truth.law, 2 * BETA),
        "Weibull, exact law": Recovery(market, weibull, truth.law, 2 * BETA),
        "exact curve, VGSSD": Recovery(market, truth, vgssd(truth), 2 * BETA),
        "Weibull, VGSSD": Recovery(market, weibull, vgssd(weibull), 2 * BETA),
    }
