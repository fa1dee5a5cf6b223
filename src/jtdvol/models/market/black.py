"""Black-Scholes prices, vegas and implied volatilities of European options."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from jtdvol.models.arrays import Array, floats
from jtdvol.models.market.curves import Market

ROOT_TWO_PI = float(np.sqrt(2 * np.pi))


def normal_density(x: ArrayLike) -> Array:
    return np.exp(-0.5 * np.square(floats(x))) / ROOT_TWO_PI


def black_price(
    market: Market, strike: ArrayLike, maturity: ArrayLike, vol: ArrayLike, call: ArrayLike = True
) -> Array:
    """The Black-Scholes price of a European call, or of a put where `call` is false.

    `strike` and the price are in the spot's currency, `maturity` is in years and `vol` is a
    decimal. Arguments broadcast.
    """
    strike, forward = floats(strike), market.forward(maturity)
    deviation = floats(vol) * np.sqrt(floats(maturity))
    sign = np.where(call, 1.0, -1.0)
    d1 = np.log(forward / strike) / deviation + deviation / 2
    value = forward * ndtr(sign * d1) - strike * ndtr(sign * (d1 - deviation))
    return market.discount(maturity) * sign * value


def black_vega(market: Market, strike: ArrayLike, maturity: ArrayLike, vol: ArrayLike) -> Array:
    """The change in `black_price` for a change of 1 (100 points) in `vol`."""
    forward, root_t = market.forward(maturity), np.sqrt(floats(maturity))
    deviation = floats(vol) * root_t
    d1 = np.log(forward / floats(strike)) / deviation + deviation / 2
    return market.discount(maturity) * forward * root_t * normal_density(d1)


def implied_vol(
    market: Market, strike: ArrayLike, maturity: ArrayLike, price: ArrayLike, call: ArrayLike = True
) -> Array:
    """The volatility, as a decimal, at which `black_price` is `price`.

    It is NaN where the price lies on or outside the bounds that arbitrage sets.
    """
    strike, forward = floats(strike), market.forward(maturity)
    intrinsic = np.maximum(np.where(call, 1.0, -1.0) * (forward - strike), 0)
    time_value = floats(price) / market.discount(maturity) - intrinsic
    # Rounding in the intrinsic value must not pass for time value.
    time_value = np.where(time_value > 1e-13 * intrinsic, time_value, np.nan)
    value, distance = np.broadcast_arrays(
        time_value / np.minimum(forward, strike), np.abs(np.log(strike / forward))
    )
    deviation = np.full(value.shape, np.nan)
    solvable = (value > 1e-290) & (value < 1)
    deviation[solvable] = _deviation(value[solvable], distance[solvable])
    return deviation / np.sqrt(floats(maturity))


def _deviation(value: Array, distance: Array) -> Array:
    """Total deviation of a call on a unit forward at log strike `distance` >= 0.

    The log price is concave in the deviation, so Newton's method climbs to the root from below.
    """
    target, strike = np.log(value), np.exp(distance)
    deviation = np.maximum(distance / np.sqrt(1 - 2 * target), ROOT_TWO_PI * value)
    step = np.zeros_like(value)
    for _ in range(100):
        d1 = deviation / 2 - distance / deviation
        price = ndtr(d1) - strike * ndtr(d1 - deviation)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = (target - np.log(price)) * price / normal_density(d1)
        deviation = np.maximum(deviation + step, deviation / 4)
        if not (np.abs(step) > 1e-9 * deviation).any():
            break
    return np.where(np.abs(step) <= 1e-6 * deviation, deviation, np.nan)
