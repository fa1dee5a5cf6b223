"""The chance of default that deep puts imply, with no CDS curve.

Carr and Wu (2011): if the stock stays above a corridor until default and is worthless after it, an
American put struck in that corridor pays its strike at default and nothing otherwise. Whether or
not there is such a corridor, any put is worth at least that, so its ask bounds the chance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve

# A put is deep if its strike is at most this part of the spot, and its delta at most Carr and Wu's.
DEEP, LARGEST_DELTA = 0.5, 0.15
# Years. Of the expiries from `SHORTEST` on, the nearest to `WANTED` is used.
SHORTEST, WANTED = 0.25, 1.0


@dataclass(frozen=True)
class PutDefault:
    """Chances of default by `maturity`. NaN marks what the day's puts do not give."""

    maturity: float
    moneyness: float
    """The strike behind `implied`, over the spot."""
    implied: float
    bound: float
    """The most that the asks allow."""


def put_default(market: Market, chain: OptionChain) -> PutDefault:
    """From the lowest deep put with a bid, or a last price, at the expiry nearest a year."""
    puts = chain.where(~chain.call & (chain.price > 0) & (chain.maturity >= SHORTEST))
    puts = puts.where(puts.strike < market.spot)
    if not len(puts):
        raise ModelError("no put below the spot, with three months to run, has a price")
    deep = (puts.strike <= DEEP * market.spot) & ~(puts.bid <= 0)
    deep &= _deltas(market, puts) <= LARGEST_DELTA
    expiries = np.unique(puts.maturity[deep] if deep.any() else puts.maturity)
    t = float(expiries[np.abs(expiries - WANTED).argmin()])
    own, rate = puts.maturity == t, float(market.rates.integral(t)) / t
    # A default at the last moment makes the put worth least, so this holds whenever it comes.
    bound = np.fmin.reduce(puts.ask[own] / puts.strike[own]) / float(market.discount(t))
    if not deep.any():
        return PutDefault(t, np.nan, np.nan, float(bound))
    lowest = np.flatnonzero(own & deep)[puts.strike[own & deep].argmin()]
    claim = float(puts.price[lowest] / puts.strike[lowest])
    implied = _chance(claim, rate, t) if puts.american[lowest] else claim * np.exp(rate * t)
    return PutDefault(t, float(puts.strike[lowest] / market.spot), float(implied), float(bound))


def default_value(market: Market, survival: Array, puts: OptionChain) -> Array:
    """What default alone makes each put worth, given the chance of `survival` to its expiry."""
    return puts.strike * market.discount(puts.maturity) * (1 - survival)


def largest_recovery(curve: SurvivalCurve, recovery: float, puts: PutDefault) -> float:
    """The recovery rate at which the CDS curve implies as much default as the asks allow.

    Spreads fix the hazard times the loss at default, which is exact for a flat hazard. Below zero,
    no recovery rate reconciles the two markets.
    """
    if not puts.bound < 1:
        return np.nan
    return float(1 - (1 - recovery) * np.log(curve.survival(puts.maturity)) / np.log1p(-puts.bound))


def _deltas(market: Market, puts: OptionChain) -> Array:
    deviation = implied_vol(market, puts.strike, puts.maturity, puts.price, False)
    deviation *= np.sqrt(puts.maturity)
    return ndtr(np.log(puts.strike / market.forward(puts.maturity)) / deviation - deviation / 2)


def _chance(claim: float, rate: float, t: float) -> float:
    """Of default by `t`, at the constant hazard that makes 1 paid at default worth `claim`."""

    def worth(hazard: float) -> float:
        decay = (rate + hazard) * t
        return hazard * t * (-np.expm1(-decay) / decay if decay else 1.0)

    return float(-np.expm1(-t * brentq(lambda hazard: worth(hazard) - claim, 0, 100 / t)))
