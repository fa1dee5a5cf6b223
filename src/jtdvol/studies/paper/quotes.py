"""The quotes that the paper's method fits, and how its prices compare with their bids and asks."""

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
    """At the day's own spot, with the forwards that the quotes were read at."""
    selection: Selection
    premium: Array | None
    """Each row's value of early exercise, unless it is the tree's."""

    @classmethod
    def of(
        cls,
        rows: OptionRows,
        market: Market,
        curve: SurvivalCurve,
        settings: QuoteSettings,
        p: float | None,
    ) -> PaperQuotes:
        """`p` matters only for the model's own exercise premium."""
        parity, premium = settings.forwards == "parity", None
        by_model = settings.exercise_premium == "model"
        if by_model and p is not None and (rows.american & (listed_chain(rows).price > 0)).any():
            market, premium = _model_premiums(rows, market, curve, settings, p)
        elif parity:
            market = parity_pairs(rows, settings.limits).tree_forwards(market).market
        # A vendor's volatility holds at the vendor's forward and exercise premium only.
        prices_first = settings.prefer == "price" or parity or by_model
        chosen = select_quotes(
            rows, market, settings.limits, prices_first=prices_first, premium=premium
        )
        every = cls(rows, market, chosen, premium)
        keep = quotes_to_fit(every.market, curve, every.quotes, settings.negative_puts)
        return replace(every, selection=chosen.without("negative_put", ~keep))

    @property
    def market(self) -> Market:
        return replace(self.dollars, spot=SPOT)

    @property
    def quotes(self) -> VolQuotes:
        """At a spot of 100, as `market` is."""
        quotes = self.selection.quotes
        return replace(quotes, strike=quotes.strike / self.dollars.spot * SPOT)

    def prices(self, vol: Array, used: Mask) -> Array:
        """The prices of the rows `used` at `vol`, in their own dollars and style of exercise."""
        chain, vol = listed_chain(self.rows).where(used), np.maximum(vol, 1e-4)
        if self.premium is None:
            return quoted_prices(self.dollars, chain, vol)
        return chain.black_price(self.dollars, vol) + self.premium[used]

    def inside_spread(self, vol: Array) -> float:
        chain = listed_chain(self.rows).where(used := self.selection.used)
        return np.nan if np.isnan(chain.bid).all() else chain.inside_spread(self.prices(vol, used))

    @property
    def vols_disagree(self) -> bool:
        """Whether the quoted volatilities mostly give prices outside their own bids and asks."""
        chain = listed_chain(self.rows)
        both = self.selection.used & (self.rows.implied_vol > 0) & np.isfinite(chain.bid)
        chain, vol = chain.where(both), self.rows.implied_vol[both]
        return chain.inside_spread(quoted_prices(self.dollars, chain, vol)) < VOLS_INSIDE


def _model_premiums(
    rows: OptionRows, market: Market, curve: SurvivalCurve, settings: QuoteSettings, p: float
) -> tuple[Market, Array]:
    """The market, and each row's value of early exercise, from a direct fit under `curve`.

    The paper's own model cannot give them: E[S^p] is often infinite before the last expiry.
    """
    # These load numba, which the paper's method does not otherwise need.
    from jtdvol.models.direct.model import FEWEST_QUOTES, model_of
    from jtdvol.models.direct.quotes import DirectQuotes

    quotes = DirectQuotes.of(rows, market, curve, settings.limits, settings.forwards == "parity")
    if quotes.selection.used.sum() < FEWEST_QUOTES:
        raise ModelError("too few usable option quotes to fit the exercise premiums")
    model, premium = model_of(quotes.fit(curve, p)), np.zeros(len(rows))
    live = (rows.maturity > 0) & (365 * rows.maturity < settings.days[1] + 1)
    premium[live] = model.premium(listed_chain(rows).where(live))
    return model.market, premium
