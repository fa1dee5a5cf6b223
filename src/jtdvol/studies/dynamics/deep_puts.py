"""Choose one day's deep puts, and find how the model says that they move with the CDS spread.

Options at the money with the same expiries are chosen too, to control for changes in volatility.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.arrays import Array, Mask
from jtdvol.models.direct.carry import carry_model, vegas
from jtdvol.models.direct.hedges import BASIS_POINT
from jtdvol.models.direct.model import CarrMadanDirect
from jtdvol.models.market.chain import OptionChain

# A deep put has at most this strike over the spot, and at most this delta in absolute value.
HIGHEST_STRIKE, LARGEST_DELTA = 0.7, 0.15
# The expiries used are the few nearest a year, among those with at least this many years to run.
MOST_EXPIRIES, SHORTEST_YEARS = 3, 0.25
# The control is the few options nearest the spot, among those within this distance in log strike.
MOST_CONTROLS, AT_THE_MONEY = 4, 0.15
NO_POSITION = "no deep put with a bid has an option at the money beside it"


@dataclass(frozen=True, eq=False)
class DeepPuts:
    """One day's deep puts, and the options at the money that control for volatility."""

    options: OptionChain
    deep: Mask
    """True for a deep put, and false for an option at the money."""
    vega: Array
    spread_gain: Array
    """Each option's `spread_bp`, times the fitted curve's spread to its expiry in basis points.

    This is its gain for each unit of proportional rise in the whole CDS curve.
    """
    days_ahead: list[int]
    carried_gain: Array
    """The gain that the model predicts from the stock and time alone, for each of `days_ahead`."""


class Position(NamedTuple):
    """One average deep put, and then options at the money that have the same vega.

    Each array has a value for those two, in the spot's currency.
    """

    puts: int
    unexplained_gain: Array
    """The gain, less what the model predicts from the stock's move and the passing of time."""
    spread_gain: Array


def deep_puts(
    model: CarrMadanDirect, fitted: OptionChain, days: list[int], closes: list[float]
) -> DeepPuts | Stopped:
    """Choose among the `fitted` quotes, using nothing later, and carry them to the later closes."""
    # A last trade may be days old, so its change need not belong to the same days as the spread's.
    quoted = fitted.where((fitted.bid > 0) & (fitted.maturity >= SHORTEST_YEARS))
    spot, parts = model.market.spot, list[tuple[OptionChain, Mask, Array]]()
    for expiry in sorted(np.unique(quoted.maturity), key=lambda years: abs(np.log(years))):
        chain = quoted.where(quoted.maturity == expiry)
        distance = np.abs(np.log(chain.strike / spot))
        nearest = np.argsort(distance, kind="stable")[:MOST_CONTROLS]
        near = chain.where(nearest[distance[nearest] <= AT_THE_MONEY])
        low = chain.where(~chain.call & (chain.strike <= HIGHEST_STRIKE * spot))
        if len(parts) == MOST_EXPIRIES or not (len(low) and len(near)):
            continue
        both = low.joined(near)
        greeks = model.option_hedges(both.strike, both.maturity, both.call, american=both.american)
        is_low = np.arange(len(both)) < len(low)
        kept = ~is_low | (np.abs(greeks.delta) <= LARGEST_DELTA)
        if is_low[kept].any():
            parts.append((both.where(kept), is_low[kept], greeks.spread_bp[kept]))
    if not parts:
        return Stopped("skipped", NO_POSITION)
    chains, deep, spread_bp = zip(*parts, strict=True)
    options = reduce(OptionChain.joined, chains)
    # By the credit triangle, which is also how `spread_bp` turns a spread into a hazard.
    spread = -(1 - model.recovery) * np.log(model.survival(options.maturity)) / options.maturity
    carried = carry_model(model, options, np.array(days) / 365, np.array(closes))
    return DeepPuts(
        options,
        np.concatenate(deep),
        vegas(model, options),
        np.concatenate(spread_bp) * spread / BASIS_POINT,
        days,
        carried.prices - model.prices(options),
    )


def position(puts: DeepPuts, ahead: int, later_prices: Array) -> Position | None:
    """Average the options that are still quoted `ahead` days later, or return None if none is."""
    gain = later_prices - puts.options.price - puts.carried_gain[puts.days_ahead.index(ahead)]
    quoted, holdings = np.isfinite(gain), np.zeros((2, len(gain)))
    for expiry in np.unique(puts.options.maturity):
        usable = quoted & (puts.options.maturity == expiry)
        deep, near = usable & puts.deep, usable & ~puts.deep
        if deep.any() and puts.vega[near].sum() > 0:
            holdings[0, deep] = 1.0
            holdings[1, near] = puts.vega[deep].sum() / puts.vega[near].sum()
    if not (held := int(holdings[0].sum())):
        return None
    holdings /= held
    return Position(held, holdings[:, quoted] @ gain[quoted], holdings @ puts.spread_gain)
