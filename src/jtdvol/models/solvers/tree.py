"""European volatilities from American prices."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, Mask, floats
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market

STEPS = 100
# Enough for the first guess of a fit that goes on to price the premiums itself.
ROUGH_STEPS = 16


def exercise_premium(
    market: Market, strike: Array, maturity: Array, vol: Array, call: Mask, steps: int = STEPS
) -> Array:
    """American less European value on one binomial tree, whose own error mostly cancels.

    The tree is centred on the forward, so it follows both term structures at any volatility.
    """
    times = np.linspace(0, 1, steps + 1)[:, None] * maturity
    forwards, discounts = market.forward(times), market.discount(times)
    jump, sign = vol * np.sqrt(maturity / steps), np.where(call, 1.0, -1.0)
    levels = np.exp(np.arange(-steps, steps + 1)[:, None] * jump)
    scale = sign * discounts * forwards / np.cosh(jump) ** np.arange(steps + 1)[:, None]
    cash = sign * discounts * strike
    european = american = np.maximum(scale[-1] * levels[::2] - cash[-1], 0)
    for n in range(steps - 1, -1, -1):
        european = (european[1:] + european[:-1]) / 2
        exercise = scale[n] * levels[steps - n : steps + n + 1 : 2] - cash[n]
        american = np.maximum((american[1:] + american[:-1]) / 2, exercise)
    return (american - european)[0]


def american_implied_vol(
    market: Market,
    strike: ArrayLike,
    maturity: ArrayLike,
    price: ArrayLike,
    call: ArrayLike,
    steps: int = STEPS,
) -> Array:
    """The volatility at which the European price plus the exercise premium is `price`, or NaN."""
    strike, maturity, price, call = np.broadcast_arrays(
        np.atleast_1d(floats(strike)), floats(maturity), floats(price), np.asarray(call, bool)
    )
    vol = implied_vol(market, strike, maturity, price, call)
    # At its exercise value an option's price says nothing about volatility.
    vol[price <= np.where(call, 1, -1) * (market.spot - strike)] = np.nan
    moving = np.flatnonzero(np.isfinite(vol))
    for _ in range(50):
        if not moving.size:
            break
        contract = market, strike[moving], maturity[moving]
        premium = exercise_premium(*contract, vol[moving], call[moving], steps)
        updated = implied_vol(*contract, price[moving] - premium, call[moving])
        change, vol[moving] = np.abs(updated - vol[moving]), updated
        moving = moving[change > 1e-6]
    vol[moving] = np.nan
    return vol


def european_vols(market: Market, quotes: OptionChain, steps: int = STEPS) -> Array:
    """The volatility of each quote's price, less the tree's premium if it is American; or NaN."""
    vol = np.full(len(quotes), np.nan)
    by_tree = partial(american_implied_vol, steps=steps)
    for own, solve in ((quotes.american, by_tree), (~quotes.american, implied_vol)):
        if own.any():
            part = quotes.where(own)
            vol[own] = solve(market, part.strike, part.maturity, part.price, part.call)
    return vol


def quoted_prices(market: Market, quotes: OptionChain, vol: Array) -> Array:
    """The reverse of `european_vols`: each quote's price, in its own style, at `vol`."""
    prices, own = quotes.black_price(market, vol), quotes.american
    if own.any():
        contract = quotes.strike[own], quotes.maturity[own], vol[own], quotes.call[own]
        prices[own] += exercise_premium(market, *contract)
    return prices
