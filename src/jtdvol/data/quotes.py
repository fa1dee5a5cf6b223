"""From one day's option rows to out-of-the-money European volatilities."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.american import american_implied_vol
from jtdvol.models.arrays import Mask
from jtdvol.models.black import black_price, implied_vol
from jtdvol.models.curves import Market
from jtdvol.models.interface import VolQuotes

if TYPE_CHECKING:
    from jtdvol.config.method import QuoteSettings
    from jtdvol.data.day import OptionRows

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


def select_quotes(
    rows: OptionRows, market: Market, settings: QuoteSettings
) -> tuple[VolQuotes, dict[str, int]]:
    """The usable quotes, and how many each filter dropped.

    A quoted volatility comes first, then the mid, then the last price.
    """
    keep = np.ones(len(rows), bool)
    dropped: dict[str, int] = {}

    def drop(name: str, bad: Mask) -> None:
        dropped[name] = int((keep & bad).sum())
        keep[bad] = False

    def outside(values: np.ndarray, bounds: tuple[float, float]) -> Mask:
        return (values < bounds[0]) | (values > bounds[1])

    strike, t, call = rows.strike, rows.maturity, rows.call
    moneyness, mid = strike / market.forward(t), (rows.bid + rows.ask) / 2
    by_last_price = np.isnan(rows.implied_vol) & np.isnan(mid)
    drop("expiry", outside(np.round(365 * t, 6), settings.days))
    drop("in_the_money", call != (moneyness >= 1))
    drop("moneyness", outside(moneyness, settings.moneyness))
    drop("no_bid", rows.bid <= 0)
    # The small allowance keeps a spread exactly at the limit from hanging on rounding.
    too_wide = rows.ask - rows.bid > (settings.max_spread + 1e-9) * mid
    drop("spread", (rows.bid > rows.ask) | too_wide)
    thin = (rows.volume < settings.min_volume) | (rows.open_interest < settings.min_open_interest)
    drop("liquidity", thin | (by_last_price & (rows.volume == 0)))

    vol, price = rows.implied_vol.copy(), np.where(np.isnan(mid), rows.price, mid)
    unknown = keep & np.isnan(vol)
    for style, solve in ((rows.american, american_implied_vol), (~rows.american, implied_vol)):
        if (i := unknown & style).any():
            vol[i] = solve(market, strike[i], t[i], price[i], call[i])
    drop("no_vol", ~(vol > 0))
    european = np.zeros(len(rows))
    european[keep] = black_price(market, strike[keep], t[keep], vol[keep], call[keep])
    drop("price", european <= (settings.min_price + 1e-9) * market.spot)
    drop("vol", outside(vol, settings.vol))
    distance = np.abs(np.log(moneyness))
    far, dearer = np.zeros((2, len(rows)), bool)
    for maturity in np.unique(t[keep]):
        expiry = np.flatnonzero(keep & (t == maturity))
        outwards = expiry[np.argsort(distance[expiry], kind="stable")]
        deviation = np.median(vol[outwards[:3]]) * np.sqrt(maturity)
        far[expiry] = distance[expiry] > settings.max_deviations * deviation
        for wing in (outwards[call[outwards]], outwards[~call[outwards]]):
            # Equal ticks are no arbitrage, but need not survive rounded volatilities as equal.
            dearer[wing] = (
                european[wing] > np.minimum.accumulate(european[wing]) + 1e-4 * market.spot
            )
    drop("deviations", far)
    drop("arbitrage", dearer & settings.drop_arbitrage)
    return VolQuotes(strike[keep], t[keep], vol[keep]), dropped
