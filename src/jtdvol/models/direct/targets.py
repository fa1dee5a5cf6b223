"""The prices that the direct fit aims at, and how a miss is counted."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.black import black_vega
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.put_default import default_value

# The price is known to lie within the spread, and less surely at its middle. So beyond `NEAR` half
# spreads from the mid an error grows faster, by a slope that sets in over about `ROUNDING`.
NEAR, ROUNDING = 0.5, 0.4
WALL, WALL_ALONE = 2.0, 3.0


class Misses(NamedTuple):
    errors: Array
    slope: Array
    """Their derivatives in the model's time value."""
    plain: Array
    """The same, but growing no faster near the bid or the ask of a quote whose mid is fitted."""
    steeper: Array
    """The slope of `errors`, over that of `plain`."""


@dataclass(frozen=True, eq=False)
class Targets:
    """European quotes, with strikes over the forward and prices over the discounted forward."""

    k: Array
    t: Array
    time_value: Array
    scale: Array
    """The size of an error that counts as one: half the spread, where there is one."""
    fitted: Mask
    """False for a quote whose mid means nothing, so that only its bid and ask count."""
    has_bid: Mask
    has_ask: Mask

    @classmethod
    def of(
        cls, market: Market, quotes: OptionChain, premium: Array, scale: Array, fitted: Mask
    ) -> Self:
        """`premium` is each quote's value of early exercise, and `scale` is in its currency."""
        forward, t = market.forward(quotes.maturity), quotes.maturity
        unit, k = market.discount(t) * forward, quotes.strike / forward
        intrinsic = np.maximum(np.where(quotes.call, 1 - k, k - 1), 0)
        value = (quotes.price - premium) / unit - intrinsic
        return cls(k, t, value, scale / unit, fitted, quotes.bid > 0, quotes.ask > 0)

    def misses(self, time_value: Array) -> Misses:
        """Of the model's `time_value`.

        Prices are compared as asinh(price / scale), which is nearly linear in σ in the wings,
        where a price itself is exponential.
        """
        model, quote = time_value / self.scale, self.time_value / self.scale
        gap = (np.arcsinh(model) - np.arcsinh(quote)) * np.hypot(1, quote)
        beyond = np.maximum(np.abs(gap) - NEAR, 0) * np.where(gap > 0, self.has_ask, self.has_bid)
        rounded = np.hypot(beyond, ROUNDING)
        wall = np.where(self.fitted, WALL, WALL_ALONE)
        errors = self.fitted * gap + wall * np.sign(gap) * (rounded - ROUNDING)
        by_gap = self.fitted + wall * beyond / rounded
        slope = by_gap * np.hypot(1, quote) / np.hypot(1, model) / self.scale
        plain, steeper = np.where(self.fitted, gap, errors), np.where(self.fitted, by_gap, 1.0)
        return Misses(errors, slope, plain, steeper)


def error_scale(market: Market, quotes: OptionChain, vol: Array) -> Array:
    """Half the spread. Without one, 2% of the volatility and a basis point of spot stand in."""
    vega = black_vega(market, quotes.strike, quotes.maturity, vol)
    stand_in = 0.02 * vol * vega + 1e-4 * market.spot
    # A locked quote, with its bid at its ask, is no more exact than a very tight one.
    tight = np.maximum(quotes.half_spread, stand_in / 20)
    return np.where(np.isnan(quotes.bid), stand_in, tight)


def below_default_value(market: Market, survival: Array, quotes: OptionChain) -> Mask:
    """The puts that can be bought for no more than default alone makes them worth.

    No σ fits them. Judging by the ask leaves in a put whose mid is low by noise alone.
    """
    worth = default_value(market, survival, quotes)
    return ~quotes.call & (np.where(np.isnan(quotes.ask), quotes.price, quotes.ask) <= worth)
