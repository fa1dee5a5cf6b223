"""Filter one day's options, and convert the out-of-the-money ones to European volatilities."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.interface import VolQuotes
from jtdvol.models.market.chain import OptionChain, OptionRows
from jtdvol.models.market.close import LONGEST, contradicted_close
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Pairs
from jtdvol.models.market.quote_limits import FILTERS, QuoteLimits
from jtdvol.models.market.stale import stale_quotes
from jtdvol.models.solvers.tree import ROUGH_STEPS, STEPS, european_vols

USED = -1
# A quote that any other filter drops can still show that a neighbouring quote is stale.
SCOPE_FILTERS = ("expiry", "in_the_money", "moneyness")


@dataclass(frozen=True, eq=False)
class Selection:
    """The outcome of the quote filters for each of a day's option rows."""

    chain: OptionChain
    """All the rows, with a European price in place of each quoted volatility that is used."""
    vol: Array
    """The European implied volatility of each row that reached the filter `no_vol`."""
    dropped_by: NDArray[np.int8]
    """The index in `FILTERS` of the first filter that each row fails, or `USED`."""

    @property
    def used(self) -> Mask:
        return self.dropped_by == USED

    @property
    def quotes(self) -> VolQuotes:
        used = self.used
        return VolQuotes(self.chain.strike[used], self.chain.maturity[used], self.vol[used])

    @property
    def counts(self) -> dict[str, int]:
        """The number of quotes used, and dropped by each filter, under days.csv's column names."""
        counts = {f"dropped_{name}": self.dropped_by == i for i, name in enumerate(FILTERS)}
        return {
            name: int(rows.sum()) for name, rows in (counts | {"quotes_used": self.used}).items()
        }

    def failed(self, *names: str) -> Mask:
        """Mark the rows that were dropped by one of the named filters."""
        return np.isin(self.dropped_by, [list(FILTERS).index(name) for name in names])

    def without(self, name: str, bad: Mask) -> Selection:
        """Drop those of the used quotes that are `bad`, under the filter `name`."""
        dropped_by = self.dropped_by.copy()
        dropped_by[np.flatnonzero(self.used)[bad]] = list(FILTERS).index(name)
        return replace(self, dropped_by=dropped_by)


def listed_chain(rows: OptionRows) -> OptionChain:
    """Price each row at its mid, or else its last price. A row with only a volatility gets NaN."""
    mid = (rows.bid + rows.ask) / 2
    bid, ask = np.where(np.isnan(mid), np.nan, [rows.bid, rows.ask])
    price = np.where(np.isnan(mid), rows.price, mid)
    return OptionChain(rows.strike, rows.maturity, rows.call, rows.american, bid, ask, price)


def parity_pairs(rows: OptionRows, limits: QuoteLimits) -> Pairs:
    """Pair the calls and puts that have a price and pass the expiry, spread and volume filters."""
    chain = listed_chain(rows)
    untraded = np.isnan(chain.bid) & (rows.volume == 0)
    bad = _outside_expiry_limits(rows, limits) | _bad_spread(rows, limits) | _illiquid(rows, limits)
    return Pairs.of(chain.where((chain.price > 0) & ~untraded & ~bad))


def options_spot(rows: OptionRows, market: Market, limits: QuoteLimits) -> float | None:
    """Return the stock price by put-call parity if it contradicts the close, and otherwise None."""
    # The nearest expiries say most about the stock price, whichever expiries a method fits.
    soon = replace(limits, days=(1.0, 365 * LONGEST))
    chain = listed_chain(rows).where(rows.maturity > 0)
    return contradicted_close(parity_pairs(rows, soon), chain, market)


def close_contradicts_options(rows: OptionRows, market: Market, limits: QuoteLimits) -> bool:
    return options_spot(rows, market, limits) is not None


def select_quotes(
    rows: OptionRows,
    market: Market,
    limits: QuoteLimits,
    *,
    prices_first: bool = False,
    premium: Array | None = None,
    trust_spreads: bool = False,
) -> Selection:
    """Apply every filter except `negative_put`, which needs a survival curve.

    A row's quoted volatility is preferred to its mid, and its mid to its last price. With
    `prices_first`, the mid is preferred to both. `premium` gives each row's early-exercise premium,
    in place of the tree's. With `trust_spreads`, a quote that has a bid and an ask is exempt from
    the filters that guard against minimum ticks and stale trades.
    """
    dropped_by = np.full(len(rows), USED, np.int8)

    def drop(name: str, bad: Mask) -> None:
        dropped_by[(dropped_by == USED) & bad] = list(FILTERS).index(name)

    chain = listed_chain(rows)
    two_sided, moneyness = np.isfinite(chain.bid), rows.strike / market.forward(rows.maturity)
    by_price = np.isnan(rows.implied_vol) | (two_sided & prices_first)
    drop("expiry", _outside_expiry_limits(rows, limits))
    drop("in_the_money", rows.call != (moneyness >= 1))
    drop("moneyness", _outside(moneyness, limits.moneyness))
    drop("no_bid", rows.bid <= 0)
    drop("spread", _bad_spread(rows, limits))
    drop("liquidity", _illiquid(rows, limits) | (by_price & ~two_sided & (rows.volume == 0)))

    vol, unknown = np.where(by_price, np.nan, rows.implied_vol), by_price & (dropped_by == USED)
    priced = chain if premium is None else chain.european(premium)
    vol[unknown] = european_vols(
        market, priced.where(unknown), ROUGH_STEPS if trust_spreads else STEPS
    )
    drop("no_vol", ~(vol > 0))
    european, keep = np.zeros(len(rows)), dropped_by == USED
    european[keep] = chain.where(keep).black_price(market, vol[keep])
    judged = ~(two_sided & trust_spreads)
    drop("price", judged & (european <= (limits.min_price + 1e-9) * market.spot))
    drop("vol", _outside(vol, limits.vol))
    distance, keep = np.abs(np.log(moneyness)), dropped_by == USED
    far, dearer = np.zeros((2, len(rows)), bool)
    for maturity in np.unique(rows.maturity[keep]):
        expiry = np.flatnonzero(keep & (rows.maturity == maturity))
        outwards = expiry[np.argsort(distance[expiry], kind="stable")]
        deviation = np.median(vol[outwards[:3]]) * np.sqrt(maturity)
        far[expiry] = distance[expiry] > limits.max_deviations * deviation
        for wing in (outwards[rows.call[outwards]], outwards[~rows.call[outwards]]):
            # Equal prices are no arbitrage. The margin allows for rounding in quoted volatilities.
            dearer[wing] = (
                european[wing] > np.minimum.accumulate(european[wing]) + 1e-4 * market.spot
            )
    drop("deviations", judged & far)
    if trust_spreads:
        witnesses = ~np.isin(dropped_by, [list(FILTERS).index(name) for name in SCOPE_FILTERS])
        dearer &= judged
        dearer[witnesses] |= stale_quotes(chain.where(witnesses))
    drop("arbitrage", dearer & limits.drop_arbitrage)
    price = np.where(by_price, chain.price, european)
    return Selection(
        replace(chain, american=chain.american & by_price, price=price), vol, dropped_by
    )


def _outside(values: Array, bounds: tuple[float, float]) -> Mask:
    return (values < bounds[0]) | (values > bounds[1])


def _outside_expiry_limits(rows: OptionRows, limits: QuoteLimits) -> Mask:
    return _outside(np.round(365 * rows.maturity, 6), limits.days)


def _bad_spread(rows: OptionRows, limits: QuoteLimits) -> Mask:
    # The small allowance stops rounding from deciding a spread that is exactly at the limit.
    widest = (limits.max_spread + 1e-9) * (rows.bid + rows.ask) / 2
    return (rows.bid > rows.ask) | (rows.ask - rows.bid > widest)


def _illiquid(rows: OptionRows, limits: QuoteLimits) -> Mask:
    return (rows.volume < limits.min_volume) | (rows.open_interest < limits.min_open_interest)
