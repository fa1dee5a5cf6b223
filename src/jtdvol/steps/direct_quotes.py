"""The quotes that the direct fit takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.config.method import DirectSettings, QuoteSettings
from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.direct.calibration import Calibration, calibrate
from jtdvol.models.direct.model import FEWEST_QUOTES, model_of
from jtdvol.models.direct.targets import below_default_value
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Forwards, Pairs
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.solvers.tree import ROUGH_STEPS
from jtdvol.steps.quote_filters import (
    Selection,
    listed_chain,
    options_spot,
    parity_pairs,
    select_quotes,
)

if TYPE_CHECKING:
    from jtdvol.data.day import OptionRows


@dataclass(frozen=True, eq=False)
class DirectQuotes:
    selection: Selection
    forwards: Forwards
    pairs: Pairs | None

    @classmethod
    def of(
        cls,
        rows: OptionRows,
        market: Market,
        curve: SurvivalCurve,
        filters: QuoteSettings,
        direct: DirectSettings,
    ) -> DirectQuotes:
        settings, parity = direct.filters(filters), direct.forwards == "parity"
        pairs = parity_pairs(rows, settings) if parity else None
        if parity and (spot := options_spot(rows, market, settings)):
            market = replace(market, spot=spot)
        forwards = pairs.tree_forwards(market, ROUGH_STEPS) if pairs else Forwards.none(market)
        chosen = select_quotes(
            rows, forwards.market, settings, prices_first=True, trust_spreads=True
        )
        used = chosen.chain.where(chosen.used)
        cheap = below_default_value(market, curve.survival(used.maturity), used)
        return cls(chosen.without("negative_put", cheap), forwards, pairs)

    def fit(self, curve: SurvivalCurve, p: float) -> Calibration:
        chain, used = self.selection.chain, self.selection.used
        wide = chain.where(self.selection.failed("no_bid", "spread"))
        vol = self.selection.vol[used]
        return calibrate(chain.where(used), vol, curve, p, self.forwards, self.pairs, wide)


def model_premiums(
    rows: OptionRows, market: Market, curve: SurvivalCurve, settings: QuoteSettings, p: float
) -> tuple[Market, Array]:
    """The market, and each row's value of early exercise, from a direct fit under `curve`.

    The paper's own model cannot give them: E[S^p] is often infinite before the last expiry.
    """
    reach = DirectSettings(
        forwards=settings.forwards, days=settings.days, moneyness=settings.moneyness
    )
    quotes = DirectQuotes.of(rows, market, curve, settings, reach)
    if quotes.selection.used.sum() < FEWEST_QUOTES:
        raise ModelError("too few usable option quotes to fit the exercise premiums")
    model, premium = model_of(quotes.fit(curve, p)), np.zeros(len(rows))
    live = (rows.maturity > 0) & (365 * rows.maturity < settings.days[1] + 1)
    premium[live] = model.premium(listed_chain(rows).where(live))
    return model.market, premium
