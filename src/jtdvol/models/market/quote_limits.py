"""The filters that decide which option quotes a fit uses, and their limits."""

from dataclasses import dataclass
from math import inf

# In the order applied. A quote is counted under the first that it fails.
FILTERS = {
    "expiry": "expiry too near or too far",
    "in_the_money": "in the money",
    "moneyness": "strike too far from the forward",
    "no_bid": "no bid",
    "spread": "bid above ask, or spread too wide",
    "liquidity": "too little volume or open interest, or a last price with no trade",
    "no_vol": "no volatility gives the price",
    "price": "price too small",
    "vol": "volatility out of range",
    "deviations": "strike too many standard deviations from the forward",
    "arbitrage": "dearer than an option nearer the money",
    "negative_put": "default-free put not positive: the CDS implies more default than it allows",
}


@dataclass(frozen=True)
class QuoteLimits:
    """The config's section `quotes` explains each limit, and takes its defaults from here."""

    days: tuple[float, float] = (14, 1100)
    moneyness: tuple[float, float] = (0.5, 2.0)
    max_deviations: float = 3.0
    drop_arbitrage: bool = True
    min_price: float = 0.002
    max_spread: float = 1.0
    min_volume: float = 0
    min_open_interest: float = 0
    vol: tuple[float, float] = (0.02, 5.0)


PAPER_LIMITS = QuoteLimits()
# The direct fit weights each quote by its spread, so it can use the last days and the far wings.
DIRECT_LIMITS = QuoteLimits(days=(1.0, 1100.0), moneyness=(0.05, 5.0))
# For volatilities that the caller has already chosen.
NO_LIMITS = QuoteLimits(
    days=(0, inf),
    moneyness=(0, inf),
    max_deviations=inf,
    drop_arbitrage=False,
    min_price=-1,
    vol=(0, inf),
)
