"""The quotes that the direct fit takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from jtdvol.data.quotes import Selection, listed_chain, parity_pairs, select_quotes
from jtdvol.models.american import ROUGH_STEPS
from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.curves import Market
from jtdvol.models.direct.calibration import Calibration, calibrate
from jtdvol.models.direct.model import FEWEST_QUOTES, below_default_value, model_of
from jtdvol.models.parity import Forwards, Pairs
from jtdvol.models.survival import SurvivalCurve

if TYPE_CHECKING:
    from jtdvol.config.method import QuoteSettings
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
        settings: QuoteSettings,
        parity: bool,
    ) -> DirectQuotes:
        pairs = parity_pairs(rows, settings) if parity else None
        forwards = pairs.tree_forwards(market, ROUGH_STEPS) if pairs else Forwards.none(market)
        chosen = select_quotes(
            rows, forwards.market, settings, prices_first=True, trust_spreads=True
        )
        used = chosen.chain.where(chosen.used)
        cheap = below_default_value(market, curve.survival(used.maturity), used)
        return cls(chosen.without("negative_put", cheap), forwards, pairs)

    def fit(self, curve: SurvivalCurve, p: float) -> Calibration:
        chain, used = self.selection.chain, self.selection.used
        vol = self.selection.vol[used]
        return calibrate(chain.where(used), vol, curve, p, self.forwards, self.pairs)


def model_premiums(
    rows: OptionRows, market: Market, curve: SurvivalCurve, settings: QuoteSettings, p: float
) -> tuple[Market, Array]:
    """The market, and each row's value of early exercise, from a direct fit under `curve`.

    The paper's own model cannot give them: E[S^p] is often infinite before the last expiry.
    """
    quotes = DirectQuotes.of(rows, market, curve, settings, settings.forwards == "parity")
    if quotes.selection.used.sum() < FEWEST_QUOTES:
        raise ModelError("too few usable option quotes to fit the exercise premiums")
    model, premium = model_of(quotes.fit(curve, p)), np.zeros(len(rows))
    live = (rows.maturity > 0) & (365 * rows.maturity < settings.days[1] + 1)
    premium[live] = model.premium(listed_chain(rows).where(live))
    return model.market, premium
