"""Quotes that the rest of their chain shows to be stale, with no model."""

import numpy as np

from jtdvol.models.arrays import Mask
from jtdvol.models.market.chain import OptionChain

# Of two quotes that contradict only each other, neither can be blamed.
WITNESSES = 2
# Butterflies reach up to this many strikes to either side.
WINGS = 4


def stale_quotes(chain: OptionChain) -> Mask:
    """Those that are part of several arbitrages at their bids and asks."""
    stale = np.zeros(len(chain), bool)
    order = np.lexsort((chain.strike, chain.maturity))
    for call in (True, False):
        places = order[((chain.call == call) & (chain.ask > 0))[order]]
        for test in (_out_of_order, _above_butterflies):
            stale[places] = test(chain.where(places))
            places = places[~stale[places]]
    return stale


def _out_of_order(own: OptionChain) -> Mask:
    """An option is worth at least as much as one with a worse strike, or, if it is American, an
    earlier expiry. The quote with most breaches goes first."""
    cost = np.where(own.call, own.strike, -own.strike)
    worse, better = np.nonzero((own.bid[:, None] > own.ask) & (cost[:, None] >= cost))
    longer = own.maturity[better] - own.maturity[worse]
    pairs = np.array([worse, better])[:, (longer == 0) | (longer > 0) & own.american[better]]
    stale = np.zeros(len(own), bool)
    while pairs.size and (breaches := np.bincount(pairs.ravel())).max() >= WITNESSES:
        stale[breaches.argmax()] = True
        pairs = pairs[:, ~stale[pairs].any(0)]
    return stale


def _above_butterflies(own: OptionChain) -> Mask:
    """Prices are convex in strike. `own` is in order of maturity and strike."""
    breaches = np.zeros(len(own), int)
    for n in range(1, WINGS + 1):
        body = np.arange(n, len(own) - n)
        body = body[own.maturity[body - n] == own.maturity[body + n]]
        left, right = (
            own.strike[body] - own.strike[body - n],
            own.strike[body + n] - own.strike[body],
        )
        wings = right * own.ask[body - n] + left * own.ask[body + n]
        breaches[body] += (left + right) * own.bid[body] > wings * (1 + 1e-9)
    return breaches >= WITNESSES
