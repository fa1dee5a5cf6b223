"""Forwards from put-call parity: F = K + (call - put) / discount, for European prices.

They hold what a dividend yield misses: the dividends' dates, and the fee for borrowing the stock.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.solvers.tree import STEPS, exercise_premium

# Pairs at an expiry. Further from the money, early exercise leaves a price blind to the forward.
FEWEST, MOST = 3, 8
# A pair's cheaper option is worth at least this fraction of the option at the money.
NEAR = 0.2
# A standard error of this fraction of that option's price moves volatility by about 2.5% of itself.
LARGEST_ERROR = 0.05
TREE_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Forwards:
    """`market` is the `given` one, with the carry that the pairs imply for its dividends."""

    given: Market
    market: Market
    maturity: Array
    """The expiries whose pairs support a forward."""
    std_error: Array
    pairs: Array

    @classmethod
    def none(cls, market: Market) -> Self:
        return cls(market, market, *np.empty((3, 0)))

    def source(self, maturity: float) -> str:
        """parity; interpolated, before a later expiry with parity; or the day's dividends."""
        if maturity in self.maturity:
            return "parity"
        return "interpolated" if (self.maturity > maturity).any() else "dividends"


@dataclass(frozen=True, eq=False)
class Pairs:
    """A put and a call at each of the strikes near the money. The put comes first."""

    quotes: OptionChain

    @classmethod
    def of(cls, chain: OptionChain) -> Self:
        """From the quotes with a bid above zero, or a last price."""
        chain = chain.where(~(chain.bid <= 0))
        order = np.lexsort((chain.call, chain.strike, chain.maturity))
        put, call = order[:-1], order[1:]
        paired = ~chain.call[put] & chain.call[call] & (chain.strike[put] == chain.strike[call])
        paired &= chain.maturity[put] == chain.maturity[call]
        put, call = put[paired], call[paired]
        cheaper = np.minimum(chain.price[put], chain.price[call])
        distance = np.abs(chain.price[call] - chain.price[put])
        chosen = []
        for maturity in np.unique(chain.maturity[put]):
            own = np.flatnonzero(chain.maturity[put] == maturity)
            own = own[np.argsort(distance[own], kind="stable")[:MOST]]
            near = own[cheaper[own] >= NEAR * cheaper[own[0]]]
            if len(own) >= FEWEST:
                chosen += sorted(near if len(near) >= FEWEST else own[:FEWEST])
        return cls(chain.where(np.column_stack([put[chosen], call[chosen]]).ravel()))

    def refined(self, forwards: Forwards, premium: Array) -> Forwards:
        """At the same expiries, with better values of early exercise for the quotes."""
        return self._forwards(forwards.given, premium, forwards.maturity)

    def _forwards(self, market: Market, premium: Array, among: Array | None = None) -> Forwards:
        quotes = self.quotes
        european = quotes.price - premium
        t, at_the_money = quotes.maturity[::2], np.minimum(european[::2], european[1::2])
        implied = quotes.strike[::2] + (european[1::2] - european[::2]) / market.discount(t)
        band = (quotes.half_spread[::2] + quotes.half_spread[1::2]) / market.discount(t)
        # A row for each expiry, padded with NaN.
        times, first, row = np.unique(t, return_index=True, return_inverse=True)
        table = np.full((3, len(times), MOST), np.nan)
        table[:, row, np.arange(len(t)) - first[row]] = implied, band, at_the_money
        forward, error, pairs = _robust_means(table[0], table[1], among is not None)
        precise = error <= LARGEST_ERROR * np.fmax.reduce(table[2], axis=1)
        keep = (
            (pairs >= FEWEST) & precise & (forward > 0) if among is None else np.isin(times, among)
        )
        times, forward, error, pairs = np.array([times, forward, error, pairs])[:, keep]
        return Forwards(market, _with_forwards(market, times, forward), times, error, pairs)

    def tree_forwards(self, market: Market, steps: int = STEPS) -> Forwards:
        """With premiums from a tree without default. They and the forwards depend on each other."""
        quotes, premium = self.quotes, np.zeros(len(self.quotes))
        carried = market
        for _ in range(TREE_ROUNDS if quotes.american.any() else 0):
            contract = carried, quotes.strike, quotes.maturity
            vols = implied_vol(*contract, quotes.price - premium, quotes.call)
            # Both take the volatility of the one out of the money, which has the surer price.
            use_call: Mask = quotes.strike[::2] >= carried.forward(quotes.maturity[::2])
            vol = np.where(use_call, vols[1::2], vols[::2]).repeat(2)
            known = np.isfinite(vol)
            premium = exercise_premium(*contract, np.where(known, vol, 1.0), quotes.call, steps)
            premium *= known & quotes.american
            carried = self._forwards(market, premium).market
        return self._forwards(market, premium)


def _robust_means(values: Array, band: Array, trim: bool) -> tuple[Array, Array, Array]:
    """Each row's mean, its standard error, and how many values agree with it. NaN is no value.

    Values are weighted by their bands, with Cauchy's weights against a stale pair. With `trim`,
    one whose band misses the median has no weight, if enough are left.
    """
    given = np.isfinite(values)
    centre = _medians(values)
    scatter = 1.5 * _medians(np.abs(values - centre))
    # Last prices have no band, and are as uncertain as they are scattered. A median's error is
    # a quarter more than a mean's.
    least_error = 1.25 * scatter[:, 0] * np.sqrt((given & np.isnan(band)).sum(1)) / given.sum(1)
    band = np.maximum(np.where(np.isnan(band), 2 * scatter, band), 1e-6 * np.abs(centre))
    if trim:
        near = np.abs(values - centre) <= band
        given &= near | (near.sum(1, keepdims=True) < FEWEST)
    values = np.where(given, values, centre)
    for _ in range(8):
        weight = given / (band**2 + (values - centre) ** 2)
        weight /= weight.sum(1, keepdims=True)
        centre = np.vecdot(weight, values)[:, None]
    agree = (given & (np.abs(values - centre) <= 1.5 * band)).sum(1)
    error = np.sqrt(np.vecdot(weight, (values - centre) ** 2) / np.maximum(agree - 1, 1))
    return centre[:, 0], np.maximum(error, least_error), agree


def _medians(values: Array) -> Array:
    """As a column. Far quicker than `np.nanmedian` on so small a table."""
    count = np.isfinite(values).sum(1, keepdims=True)
    middle = np.take_along_axis(np.sort(values), np.hstack([(count - 1) // 2, count // 2]), axis=1)
    return middle.mean(1, keepdims=True)


def _with_forwards(market: Market, times: Array, forwards: Array) -> Market:
    """The gap from the day's own forwards is linear between `times`, and constant after them."""
    if not times.size:
        return market
    gap = np.log(forwards / market.forward(times))
    # Beyond the last knot a curve repeats its mean yield, so knots go on to the longest CDS.
    knots = np.unique([*times, *market.dividends.times, *(times[-1] + np.array([1, 3, 10, 50]))])
    paid = market.dividends.integral(knots) - np.interp(knots, [0, *times], [0, *gap])
    return replace(market, dividends=Curve(knots, paid / knots, stepwise=True))
