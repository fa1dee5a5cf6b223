"""Between defaultable quotes and default-free prices: eqs. (7) and (8)."""

from typing import Any, Literal

import numpy as np

from jtdvol.models.arrays import Array, Mask, floats
from jtdvol.models.interface import VolQuotes
from jtdvol.models.market.black import black_price, black_vega, implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.paper.vgssd.fit import VgssdProblem
from jtdvol.models.paper.vgssd.law import VGSSD

Weights = Literal["vega", "price", "relative"]
NegativePuts = Literal["drop", "keep"]


def default_free_prices(
    market: Market, curve: SurvivalCurve, quotes: VolQuotes
) -> tuple[Array, Array]:
    """Strikes and out-of-the-money prices given no default, per unit of default-free forward.

    A price is negative when the CDS implies more default than the option allows.
    """
    strike, t, forward = quotes.strike, quotes.maturity, market.forward(quotes.maturity)
    k = strike * curve.survival(t) / forward
    price = black_price(market, strike, t, quotes.vol, strike >= forward)
    return k, price / (market.discount(t) * forward) - _default_value(k, strike / forward)


def quotes_to_fit(
    market: Market, curve: SurvivalCurve, quotes: VolQuotes, negative_puts: NegativePuts
) -> Mask:
    """Those with a positive default-free price, or all if negative puts are kept."""
    return (default_free_prices(market, curve, quotes)[1] > 0) | (negative_puts == "keep")


def vgssd_problem(
    market: Market, curve: SurvivalCurve, quotes: VolQuotes, weights: Weights, **limits: Any
) -> VgssdProblem:
    """Weights apply to the defaultable prices. `limits` are `VgssdProblem`'s other fields."""
    strike, t, vol = quotes.strike, quotes.maturity, quotes.vol
    size = {
        "vega": black_vega(market, strike, t, vol),
        "relative": black_price(market, strike, t, vol, strike >= market.forward(t)),
        "price": floats(market.spot),
    }[weights]
    k, time_value = default_free_prices(market, curve, quotes)
    return VgssdProblem(k, t, time_value, market.discount(t) * market.forward(t) / size, **limits)


def fitted_vols(market: Market, curve: SurvivalCurve, law: VGSSD, strike: Array, t: Array) -> Array:
    """Black-Scholes volatilities of the defaultable prices."""
    forward = market.forward(t)
    k = strike * curve.survival(t) / forward
    value = law.time_value(k, t) + _default_value(k, strike / forward)
    vol = implied_vol(market, strike, t, market.discount(t) * forward * value, strike >= forward)
    # A price that underflows has a volatility that tends to zero.
    return np.where(value > 1e-280, vol, 0.0)


def _default_value(k: Array, moneyness: Array) -> Array:
    """What default alone makes an out-of-the-money option worth, per unit of forward."""
    return np.maximum(np.minimum(moneyness, 1) - k, 0)
