"""Whether a day's close is the price that its options were quoted against.

For American options, with or without default, and whatever the volatility,

    call - put + K discount  <=  S  <=  call - put + K + dividends.
"""

import numpy as np

from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Pairs

EXPIRIES, LONGEST = 2, 0.3
# A close this far outside the bounds is wrong. Last prices have no spread, and get more room.
TOLERANCE, TOLERANCE_OF_TRADES = 0.01, 0.03
# A dividend that the day's data lack, and a yearly fee for borrowing, also lower the forward.
DIVIDEND, FEE = 0.03, 0.5
AGREEING = 0.7


def contradicted_close(pairs: Pairs, chain: OptionChain, market: Market) -> float | None:
    """The price that the nearest expiries imply, if most of their pairs rule out `market.spot`."""
    nearest = np.unique(pairs.quotes.maturity)[:EXPIRIES]
    nearest = nearest[nearest <= LONGEST]
    if not nearest.size:
        return None
    quotes = pairs.quotes.where(pairs.quotes.maturity <= nearest[-1])
    close, strike, t = market.spot, quotes.strike[::2], quotes.maturity[::2]
    gap, band = np.diff(quotes.price)[::2], quotes.half_spread.reshape(-1, 2).sum(1)
    room = np.where(np.isnan(band), TOLERANCE_OF_TRADES * close, band + TOLERANCE * close)
    kept = market.dividends.discount(t)
    least = gap + strike * np.minimum(market.discount(t), 1) - room
    most = (gap + strike * np.maximum(market.discount(t), 1) + room) / np.minimum(kept, 1)
    implied = float(np.median((gap + strike * market.discount(t)) / kept))
    if not _calls_below_exercise(chain.where(chain.maturity <= nearest[-1]), implied, close):
        most *= 1 + DIVIDEND + FEE * t
    contradicted = max((close < least).mean(), (close > most).mean()) >= AGREEING
    return implied if contradicted and implied > 0 else None


def _calls_below_exercise(chain: OptionChain, implied: float, close: float) -> bool:
    """No dividend or fee lets an American call be offered for less than exercise pays."""
    calls = chain.where(chain.call & chain.american & (chain.strike < implied) & (chain.ask > 0))
    return bool(len(calls) and (calls.ask < close - calls.strike).mean() >= 1 / 3)
