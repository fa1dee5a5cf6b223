"""A whole CDS curve from one or two quotes and an assumed shape.

Real curves differ from each other mostly in one way: the log hazard starts at some distance below
its long-run level, and closes that gap over a few years. The shape sets the gap, and the quotes set
the level. Working with the hazard keeps every completed curve free of arbitrage.
"""

from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import ndtri

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import MAX_HAZARD, CdsQuotes
from jtdvol.models.market.survival import PiecewiseHazard, SurvivalCurve

# The gap shrinks by a factor of e in this many years, as it does in the median real curve.
DECAY_YEARS = 2.0
# In logs. At thousands of basis points no hazard gives a steep curve, and the gap stops here.
WIDEST_GAP = 6.0
# The log hazard's long-run level is sought within this distance of zero.
LEVELS = 20.0
NO_HAZARD = "no positive hazard reprices the day's few CDS quotes"
STEPS_A_YEAR = 48
# A quote counts as repriced within this fraction of its spread.
TOLERANCE = 1e-4
# The range given for an assumed shape holds the true one with this chance.
RANGE_LEVEL = 0.9
RANGE_DEVIATIONS = float(ndtri((1 + RANGE_LEVEL) / 2))


@dataclass(frozen=True, eq=False)
class ShortCurve:
    quotes: CdsQuotes
    benchmarks: CdsLegs
    """The one-year and the five-year contract, whose par spreads define the shape."""
    earlier: SurvivalCurve | None = None
    """An earlier curve of the firm. Its hazard is tilted and scaled, in place of a flat one."""

    def shape_of(self, curve: SurvivalCurve) -> float:
        """The one-year par spread of `curve` over its five-year par spread."""
        one_year, five_years = self.benchmarks.par_spreads(curve.survival, self.quotes.recovery)
        return float(one_year / five_years)

    def hazard(self, shape: float) -> PiecewiseHazard:
        """A hazard that reprices every quote, and has `shape` wherever the quotes leave it open.

        Raises:
            ModelError: No positive hazard reprices the quotes.
        """
        count = len(self.quotes.spreads)
        nearest = int(np.abs(self.quotes.legs.maturities - 5).argmin())

        @cache
        def level(gap: float) -> float:
            """The one that reprices the quote nearest five years."""

            def error(value: float) -> float:
                return self._errors(gap, np.full(count, value))[nearest]

            if not error(-LEVELS) < 0 < error(LEVELS):
                raise ModelError(NO_HAZARD)
            return brentq(error, -LEVELS, LEVELS, xtol=1e-10)

        def miss(gap: float) -> float:
            return np.log(self.shape_of(self._curve(gap, np.full(count, level(gap)))) / shape)

        if miss(WIDEST_GAP) * miss(-WIDEST_GAP) < 0:
            gap = brentq(miss, -WIDEST_GAP, WIDEST_GAP, xtol=1e-6)
        else:
            gap = float(np.copysign(WIDEST_GAP, miss(WIDEST_GAP)))
        levels = np.full(count, level(gap))
        if count > 1:
            levels = least_squares(partial(self._errors, gap), levels, method="lm").x
        if np.abs(self._errors(gap, levels)).max() > TOLERANCE:
            # In deep distress even long quotes tell of the first year, and overrule the shape.
            def misses(values: Array) -> Array:
                return np.append(self._errors(values[0], values[1:]), 1e-4 * np.diff(values[1:]))

            found = least_squares(misses, [0, *np.full(count, level(0.0))], method="lm").x
            gap, levels = found[0], found[1:]
        if np.abs(self._errors(gap, levels)).max() > TOLERANCE:
            raise ModelError(NO_HAZARD)
        return self._curve(gap, levels)

    def _errors(self, gap: float, levels: Array) -> Array:
        return self.quotes.errors(self._curve(gap, levels).survival) / self.quotes.spreads

    def _curve(self, gap: float, levels: Array) -> PiecewiseHazard:
        """Between two quotes the level changes along the same decay, so they set the gap there."""
        ends, decay, log_base = self._grid
        at_quotes = np.exp(-self.quotes.legs.maturities / DECAY_YEARS)
        logs = log_base + np.interp(-decay, -at_quotes, levels) - gap * decay
        return PiecewiseHazard(ends, np.exp(np.minimum(logs, np.log(MAX_HAZARD))))

    @cached_property
    def _grid(self) -> tuple[Array, Array, Array]:
        last = max(self.quotes.legs.maturities.max(), self.benchmarks.maturities.max())
        ends = np.arange(1, np.ceil(last * STEPS_A_YEAR) + 1) / STEPS_A_YEAR
        middles = ends - 0.5 / STEPS_A_YEAR
        base = np.log(self.earlier.hazard(middles)) if self.earlier else np.zeros(len(ends))
        return ends, np.exp(-middles / DECAY_YEARS), base - base.mean()
