"""Sections 4 and 5: choose the option quotes to which the paper's method is fitted.

The paper states no filters, so these are ours. The last one drops a put whose default-free price,
by eq. (8), is not positive. This module also compares fitted prices with the bids and asks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import Array, Mask, ModelError
from jtdvol.models.interface import VolQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_filters import Selection, listed_chain, parity_pairs, select_quotes
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.paper.vgssd.default_free import quotes_to_fit
from jtdvol.models.solvers.tree import quoted_prices
from jtdvol.studies.common.market import SPOT

if TYPE_CHECKING:
    from jtdvol.config.method import QuoteSettings
    from jtdvol.models.market.chain import OptionRows

# A day is flagged if a smaller share of its quoted volatilities lies within their bids and asks.
VOLS_INSIDE = 0.5


@dataclass(frozen=True, eq=False)
class PaperQuotes:
    rows: OptionRows
    dollars: Market
    """The market at the day's actual spot, with the forwards used to imply the volatilities."""
    selection: Selection
    premium: Array | None
    """Each row's early-exercise premium, or None if the binomial tree supplies it."""

    @classmethod
    def of(
        cls,
        rows: OptionRows,
        market: Market,
        curve: SurvivalCurve,
        settings: QuoteSettings,
        p: float | None,
    ) -> PaperQuotes:
        """Filter the day's quotes. `p` is used only if the model gives the exercise premium."""
        parity, premium = settings.forwards == "parity", None
        premium_from_model = settings.exercise_premium == "model"
        if (
            premium_from_model
            and p is not None
            and (rows.american & (listed_chain(rows).price > 0)).any()
        ):
            market, premium = _model_premiums(rows, market, curve, settings, p)
        elif parity:
            market = parity_pairs(rows, settings.limits).tree_forwards(market).market
        # A vendor's volatility holds at the vendor's forward and exercise premium only.
        prices_first = settings.prefer == "price" or parity or premium_from_model
        chosen = select_quotes(
            rows, market, settings.limits, prices_first=prices_first, premium=premium
        )
        candidates = cls(rows, market, chosen, premium)
        keep = quotes_to_fit(candidates.market, curve, candidates.quotes, settings.negative_puts)
        return replace(candidates, selection=chosen.without("negative_put", ~keep))

    @property
    def market(self) -> Market:
        return replace(self.dollars, spot=SPOT)

    @property
    def quotes(self) -> VolQuotes:
        """The selected quotes, with their strikes rescaled to a spot of 100 to match `market`."""
        quotes = self.selection.quotes
        return replace(quotes, strike=quotes.strike / self.dollars.spot * SPOT)

    def prices(self, vol: Array, used: Mask) -> Array:
        """Price the rows `used` at `vol`, in dollars and with any early-exercise premium."""
        chain, vol = listed_chain(self.rows).where(used), np.maximum(vol, 1e-4)
        if self.premium is None:
            return quoted_prices(self.dollars, chain, vol)
        return chain.black_price(self.dollars, vol) + self.premium[used]

    def inside_spread(self, vol: Array) -> float:
        chain = listed_chain(self.rows).where(used := self.selection.used)
        return np.nan if np.isnan(chain.bid).all() else chain.inside_spread(self.prices(vol, used))

    @property
    def vols_disagree(self) -> bool:
        """Whether most quoted volatilities give prices outside their bids and asks."""
        chain = listed_chain(self.rows)
        has_vol_and_bid = self.selection.used & (self.rows.implied_vol > 0) & np.isfinite(chain.bid)
        chain, vol = chain.where(has_vol_and_bid), self.rows.implied_vol[has_vol_and_bid]
        return chain.inside_spread(quoted_prices(self.dollars, chain, vol)) < VOLS_INSIDE


def _model_premiums(
    rows: OptionRows, market: Market, curve: SurvivalCurve, settings: QuoteSettings, p: float
) -> tuple[Market, Array]:
    """Return the market and each row's early-exercise premium, from a direct fit under `curve`.

    The paper's model cannot give the premiums, as E[S^p] is often infinite before the last expiry.
    """
    # These imports load numba, which the paper's method does not otherwise need.
    from jtdvol.models.direct.model import FEWEST_QUOTES, model_of
    from jtdvol.models.direct.quotes import DirectQuotes

    quotes = DirectQuotes.of(rows, market, curve, settings.limits, settings.forwards == "parity")
    if quotes.selection.used.sum() < FEWEST_QUOTES:
        raise ModelError("too few usable option quotes to fit the exercise premiums")
    model, premium = model_of(quotes.fit(curve, p)), np.zeros(len(rows))
    live = (rows.maturity > 0) & (365 * rows.maturity < settings.days[1] + 1)
    premium[live] = model.premium(listed_chain(rows).where(live))
    return model.market, premium
