"""From one day's option rows to out-of-the-money European volatilities."""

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
OUT_OF_REACH = ("expiry", "in_the_money", "moneyness")


@dataclass(frozen=True, eq=False)
class Selection:
    """What became of each of a day's option rows."""

    chain: OptionChain
    """Every row as it is fitted. A quoted volatility has become a European price."""
    vol: Array
    """The European volatility, of the rows that reached the filter `no_vol`."""
    dropped_by: NDArray[np.int8]
    """The place in `FILTERS` of the first that the row fails, or `USED`."""

    @property
    def used(self) -> Mask:
        return self.dropped_by == USED

    @property
    def quotes(self) -> VolQuotes:
        used = self.used
        return VolQuotes(self.chain.strike[used], self.chain.maturity[used], self.vol[used])

    @property
    def counts(self) -> dict[str, int]:
        """As days.csv has them."""
        counts = {f"dropped_{name}": self.dropped_by == i for i, name in enumerate(FILTERS)}
        return {
            name: int(rows.sum()) for name, rows in (counts | {"quotes_used": self.used}).items()
        }

    def failed(self, *names: str) -> Mask:
        """The rows that are counted under one of these filters."""
        return np.isin(self.dropped_by, [list(FILTERS).index(name) for name in names])

    def without(self, name: str, bad: Mask) -> Selection:
        """Drop those of the used quotes that are `bad`, under the filter `name`."""
        dropped_by = self.dropped_by.copy()
        dropped_by[np.flatnonzero(self.used)[bad]] = list(FILTERS).index(name)
        return replace(self, dropped_by=dropped_by)


def listed_chain(rows: OptionRows) -> OptionChain:
    """The rows' own prices. A row with only a volatility has a price of NaN."""
    mid = (rows.bid + rows.ask) / 2
    bid, ask = np.where(np.isnan(mid), np.nan, [rows.bid, rows.ask])
    price = np.where(np.isnan(mid), rows.price, mid)
    return OptionChain(rows.strike, rows.maturity, rows.call, rows.american, bid, ask, price)


def parity_pairs(rows: OptionRows, limits: QuoteLimits) -> Pairs:
    """From the rows with a price of their own that pass the filters on the quote itself."""
    chain = listed_chain(rows)
    untraded = np.isnan(chain.bid) & (rows.volume == 0)
    bad = _out_of_term(rows, limits) | _bad_spread(rows, limits) | _thin(rows, limits)
    return Pairs.of(chain.where((chain.price > 0) & ~untraded & ~bad))


def options_spot(rows: OptionRows, market: Market, limits: QuoteLimits) -> float | None:
    """The stock price by put-call parity if that contradicts the close, and otherwise None."""
    # The nearest expiries tell most, whatever a method fits.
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
    """Apply every filter but `negative_put`, which needs a survival curve.

    A quoted volatility comes first, then the mid, then the last price. With `prices_first` the
    mid comes first. `premium` is each row's value of early exercise, if it is not the tree's.
    `trust_spreads` spares a quote with a bid and an ask the filters against ticks and stale trades.
    """
    dropped_by = np.full(len(rows), USED, np.int8)

    def drop(name: str, bad: Mask) -> None:
        dropped_by[(dropped_by == USED) & bad] = list(FILTERS).index(name)

    chain = listed_chain(rows)
    two_sided, moneyness = np.isfinite(chain.bid), rows.strike / market.forward(rows.maturity)
    by_price = np.isnan(rows.implied_vol) | (two_sided & prices_first)
    drop("expiry", _out_of_term(rows, limits))
    drop("in_the_money", rows.call != (moneyness >= 1))
    drop("moneyness", _outside(moneyness, limits.moneyness))
    drop("no_bid", rows.bid <= 0)
    drop("spread", _bad_spread(rows, limits))
    drop("liquidity", _thin(rows, limits) | (by_price & ~two_sided & (rows.volume == 0)))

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
            # Equal ticks are no arbitrage, but need not survive rounded volatilities as equal.
            dearer[wing] = (
                european[wing] > np.minimum.accumulate(european[wing]) + 1e-4 * market.spot
            )
    drop("deviations", judged & far)
    if trust_spreads:
        witnesses = ~np.isin(dropped_by, [list(FILTERS).index(name) for name in OUT_OF_REACH])
        dearer &= judged
        dearer[witnesses] |= stale_quotes(chain.where(witnesses))
    drop("arbitrage", dearer & limits.drop_arbitrage)
    price = np.where(by_price, chain.price, european)
    return Selection(
        replace(chain, american=chain.american & by_price, price=price), vol, dropped_by
    )


def _outside(values: Array, bounds: tuple[float, float]) -> Mask:
    return (values < bounds[0]) | (values > bounds[1])


def _out_of_term(rows: OptionRows, limits: QuoteLimits) -> Mask:
    return _outside(np.round(365 * rows.maturity, 6), limits.days)


def _bad_spread(rows: OptionRows, limits: QuoteLimits) -> Mask:
    # The small allowance keeps a spread exactly at the limit from hanging on rounding.
    widest = (limits.max_spread + 1e-9) * (rows.bid + rows.ask) / 2
    return (rows.bid > rows.ask) | (rows.ask - rows.bid > widest)


def _thin(rows: OptionRows, limits: QuoteLimits) -> Mask:
    return (rows.volume < limits.min_volume) | (rows.open_interest < limits.min_open_interest)
