"""Select the option quotes and forwards for the direct fit, in both the library and the study."""

from __future__ import annotations

from dataclasses import dataclass, replace

from jtdvol.models.direct.calibration import Calibration, calibrate
from jtdvol.models.direct.targets import below_default_value
from jtdvol.models.market.chain import OptionRows
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Forwards, Pairs
from jtdvol.models.market.quote_filters import (
    Selection,
    options_spot,
    parity_pairs,
    select_quotes,
)
from jtdvol.models.market.quote_limits import QuoteLimits
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.solvers.tree import ROUGH_STEPS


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
        limits: QuoteLimits,
        parity: bool,
    ) -> DirectQuotes:
        """Filter a day's options, and drop the puts that are offered below their default value.

        With `parity`, the forwards come from put-call parity. So does the stock price, if the
        options contradict the close.
        """
        pairs = parity_pairs(rows, limits) if parity else None
        if parity and (spot := options_spot(rows, market, limits)):
            market = replace(market, spot=spot)
        forwards = pairs.tree_forwards(market, ROUGH_STEPS) if pairs else Forwards.none(market)
        chosen = select_quotes(rows, forwards.market, limits, prices_first=True, trust_spreads=True)
        used = chosen.chain.where(chosen.used)
        cheap = below_default_value(market, curve.survival(used.maturity), used)
        return cls(chosen.without("negative_put", cheap), forwards, pairs)

    def fit(self, curve: SurvivalCurve, p: float) -> Calibration:
        chain, used = self.selection.chain, self.selection.used
        wide = chain.where(self.selection.failed("no_bid", "spread"))
        vol = self.selection.vol[used]
        return calibrate(chain.where(used), vol, curve, p, self.forwards, self.pairs, wide)
