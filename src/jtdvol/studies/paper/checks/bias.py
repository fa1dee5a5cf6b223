"""Apply each method to markets whose f and σ are known, in order to measure its bias.

The markets follow Carr and Linetsky's jump-to-default CEV model (JDCEV). With b = 0 and β = -0.75,
it is exactly Carr and Madan's model with p = -1.5, f(t) = c a² and σ(S, t) = a S^β.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array
from jtdvol.models.companions.jdcev import JDCEV
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_fit import fit_weibull
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.paper.recovery import Recovery, Surface
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.default_free import vgssd_problem

BETA = -0.75
# Each market is a volatility at the spot and JDCEV's c, the ratio of the hazard to the variance.
# The first market has a Weibull scale near GM's mean in Table 1.
MARKETS = ((0.5, 0.5), (0.35, 0.5), (0.5, 1.0), (0.35, 0.1))
EXPIRIES = np.array([1, 2, 3, 6, 12, 24]) / 12
TENORS = np.array([0.5, 1, 2, 3, 4, 5, 7, 10])
EXACT = "exact curve, exact law"


class Fitted(Protocol):
    """A model that was fitted by either method."""

    def hazard_scale(self, t: ArrayLike) -> Array: ...

    def surface(self, strike: ArrayLike, t: ArrayLike) -> Surface: ...


Methods = dict[str, Callable[[Observations], Fitted]]


def jdcev(vol: float, c: float) -> JDCEV:
    return JDCEV(Market.flat(100.0, 0.04, 0.02), a=vol * 100**-BETA, beta=BETA, b=0.0, c=c)


def observations(vol: float, c: float) -> Observations:
    """Generate noise-free CDS spreads, and option quotes at nine strikes and six expiries."""
    truth = jdcev(vol, c)
    market, t = truth.market, EXPIRIES.repeat(9)
    legs = CdsLegs.continuous(TENORS, market.rates)
    strike = market.forward(t) * np.exp(vol * np.sqrt(t) * np.tile(np.linspace(-1.2, 1.2, 9), 6))
    quotes = VolQuotes(strike, t, truth.implied_vol(strike, t))
    return Observations(market, quotes, CdsQuotes(legs, truth.cds_spreads(legs, 0.4), 0.4))


def recoveries(vol: float, c: float, others: Methods) -> dict[str, Fitted]:
    """Recover f and σ from exact inputs, through Weibull, VGSSD or both, and by the `others`."""
    truth, observed = jdcev(vol, c), observations(vol, c)
    assert observed.cds is not None
    market, weibull = truth.market, fit_weibull(observed.cds).curve

    def vgssd(curve: SurvivalCurve) -> VGSSD:
        return vgssd_problem(market, curve, observed.options, "vega").fit(2 * BETA).law

    return {
        EXACT: Recovery(market, truth, truth.law, 2 * BETA),
        "Weibull, exact law": Recovery(market, weibull, truth.law, 2 * BETA),
        "exact curve, VGSSD": Recovery(market, truth, vgssd(truth), 2 * BETA),
        "Weibull, VGSSD": Recovery(market, weibull, vgssd(weibull), 2 * BETA),
        **{name: fit(observed) for name, fit in others.items()},
    }
