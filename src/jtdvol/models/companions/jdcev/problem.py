"""One day's quotes as a least-squares problem in JDCEV's parameters: errors and their slopes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.companions.jdcev.bessel import MAX_Z
from jtdvol.models.companions.jdcev.clock import Clock
from jtdvol.models.companions.jdcev.formulas import Formulas
from jtdvol.models.interface import Observations
from jtdvol.models.market.at_the_money import nearest_forward
from jtdvol.models.market.black import black_vega, implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.piecewise import Steps

# A CDS error of 20 bp counts as one volatility point: each is about a bid-ask spread.
CDS_WEIGHT = 5.0
# The search is over the volatility at the spot, a S^β, which unlike a hardly moves with β.
BETA_BOUNDS, C_BOUNDS = (-4.0, -0.05), (0.0, 10.0)
SPOT_VOL_BOUNDS, B_BOUNDS = (0.02, 5.0), (0.0, 10.0)
# The parts of an optimiser's vector: β and c shape the skew, and the steps of a and b follow.
SKEW, STEPS = slice(0, 2), slice(2, None)
_BUMP = 1e-7
_UNIT = Market.flat(1.0)
_LOWEST_VOL, _HIGHEST_VOL = 1e-3, 100.0


class Trial(NamedTuple):
    """A point of the search: β, c, and the steps of the volatility at the spot and of b."""

    beta: float
    c: float
    spot_vols: Array
    b: Array

    def vector(self) -> Array:
        """The same numbers in one row, as an optimiser takes them."""
        return np.concatenate([[self.beta, self.c], self.spot_vols, self.b])


class _State(NamedTuple):
    """All that a(t) and b(t) enter the formulas through, at each time that a quote needs."""

    log_clock: Array
    b_integral: Array


class _Priced(NamedTuple):
    state: _State
    values: Array
    """Option prices over the discounted forward, and then survival probabilities."""
    vols: Array


class Problem:
    """Errors against one day's quotes, with a row for each option and then for each CDS.

    With `stepwise`, a has a step for each expiry and b one for each CDS; otherwise both are
    constant. Every `x` is a `Trial.vector`. Raises `ModelError` if a market that it needs has no
    quotes.
    """

    def __init__(self, observed: Observations, stepwise: bool) -> None:
        market, quotes, cds = observed.market, observed.options, observed.cds
        if not len(quotes):
            raise ModelError("JDCEV needs option quotes")
        self.observed = observed
        self.moneyness = quotes.strike / market.forward(quotes.maturity)
        self.cds_maturities = np.empty(0) if cds is None else cds.legs.maturities
        self.times = np.append(quotes.maturity, np.empty(0) if cds is None else cds.legs.times)
        self.option_rows = np.arange(len(quotes))
        self.cds_rows = len(quotes) + np.arange(len(self.cds_maturities))

        self.a_knots = np.unique(quotes.maturity) if stepwise else np.ones(1)
        self.b_knots = np.unique(self.cds_maturities) if stepwise else np.ones(1)
        if not self.b_knots.size:
            raise ModelError("matching term structures needs a CDS curve")
        self.names = ["beta", "c"] + [
            f"{name} up to {knot:.3g} years" if stepwise else name
            for name, knots in (("a", self.a_knots), ("b", self.b_knots))
            for knot in knots
        ]
        lowest, highest = map(self._flat, BETA_BOUNDS, C_BOUNDS, SPOT_VOL_BOUNDS, B_BOUNDS)
        # The shortest option must stay within the series' range at every β.
        series_floor = (MAX_Z * highest.beta**2 * quotes.maturity.min()) ** -0.5
        lowest.spot_vols[0] = max(lowest.spot_vols[0], series_floor)
        self.lower, self.upper = lowest.vector(), highest.vector()

        # Optimisers ask for the errors and their derivatives at one point several times over.
        self._priced = lru_cache(maxsize=1)(self._price)
        self._jacobian = lru_cache(maxsize=1)(self._differentiate)

    def require_quotes(self) -> None:
        """Raise `ModelError` if there are fewer quotes than parameters."""
        if (found := len(self.option_rows) + len(self.cds_rows)) < len(self.names):
            raise ModelError(f"JDCEV has {len(self.names)} parameters here, and {found} quotes")

    def start(self) -> Array:
        """Where a search starts: half of the lowest quoted intensity comes from b, half from c."""
        cds, vol = self.observed.cds, self.observed.options.vol[nearest_forward(self.observed)]
        spot_vol = 0.85 * float(np.median(vol))
        half = 0.01 if cds is None else cds.spreads.min() / (1 - cds.recovery) / 2
        trial = self._flat(beta=-0.4, c=min(half / spot_vol**2, 2.0), spot_vol=spot_vol, b=half)
        return np.clip(trial.vector(), self.lower, self.upper)

    def trial(self, x: Array) -> Trial:
        """The parts of `x` by name."""
        beta, c = x[SKEW]
        spot_vols, b = np.split(x[STEPS], [len(self.a_knots)])
        return Trial(beta, c, spot_vols, b)

    def clock(self, trial: Trial) -> Clock:
        """The trial's a(t) and b(t), and their time change."""
        market = self.observed.market
        a = trial.spot_vols * market.spot**-trial.beta
        return Clock(market, Steps(self.a_knots, a), Steps(self.b_knots, trial.b), trial.beta)

    def errors(self, x: Array) -> Array:
        """Model less quote, as decimals: volatilities, and then spreads times `CDS_WEIGHT`."""
        priced = self._priced(tuple(x))
        return np.append(priced.vols - self.observed.options.vol, self._cds_errors(priced.values))

    def jacobian(self, x: Array) -> Array:
        """The slopes of `errors`, with a column for each entry of `x`."""
        return self._jacobian(tuple(x))

    def worst_miss(self, x: Array, rows: np.ndarray) -> str:
        """The largest error among `rows`, in words."""
        errors = self.errors(x)
        row = rows[np.abs(errors[rows]).argmax()]
        if row in self.option_rows:
            return f"the {self.times[row]:.3g}-year option is {100 * errors[row]:+.3g} points off"
        maturity = self.cds_maturities[row - len(self.option_rows)]
        return f"the {maturity:.3g}-year CDS is {1e4 * errors[row] / CDS_WEIGHT:+.3g} bp off"

    def on_bounds(self, x: Array, searched: slice) -> list[str]:
        """A note for each of the `searched` entries of `x` that ended on a bound."""
        return [
            f"{self.names[i]} is on its {side} bound"
            for i in range(len(x))[searched]
            for side, bounds in (("lower", self.lower), ("upper", self.upper))
            if abs(x[i] - bounds[i]) < 1e-5
        ]

    def _flat(self, beta: float, c: float, spot_vol: float, b: float) -> Trial:
        return Trial(beta, c, np.full(len(self.a_knots), spot_vol), np.full(len(self.b_knots), b))

    def _state(self, trial: Trial) -> _State:
        clock = self.clock(trial)
        return _State(np.log(clock(self.times)), clock.b.integral(self.times))

    def _values(self, trial: Trial, state: _State) -> Array:
        """Option prices and then survival probabilities, one for each of `times`."""
        formulas, k = Formulas(trial.beta, trial.c), self.moneyness
        option_clock, cds_clock = np.split(np.exp(state.log_clock), [len(k)])
        option_b, cds_b = np.split(state.b_integral, [len(k)])
        prices = formulas.option(k, option_clock, option_b, k >= 1)
        return np.append(prices, np.exp(formulas.log_survival(cds_clock, cds_b)))

    def _cds_errors(self, values: Array) -> Array:
        cds, survival = self.observed.cds, values[len(self.option_rows) :]
        return np.empty(0) if cds is None else CDS_WEIGHT * cds.errors(lambda _: survival)

    def _price(self, point: tuple[float, ...]) -> _Priced:
        trial, k = self.trial(floats(point)), self.moneyness
        state = self._state(trial)
        values = self._values(trial, state)
        prices = values[self.option_rows]
        vols = implied_vol(_UNIT, k, self.observed.options.maturity, prices, k >= 1)
        # A trial may price a wing at zero or at its cap. The search must see a large miss.
        extreme = np.where(prices > 1e-100, _HIGHEST_VOL, _LOWEST_VOL)
        return _Priced(state, values, np.where(np.isnan(vols), extreme, vols))

    def _differentiate(self, point: tuple[float, ...]) -> Array:
        """A value depends on the steps only through its own state, so two bumps serve them all."""
        x, (state, values, vols) = floats(point), self._priced(point)
        trial = self.trial(x)
        later_clock = state._replace(log_clock=state.log_clock + _BUMP)
        higher_b = state._replace(b_integral=state.b_integral + _BUMP)
        by_clock = (self._values(trial, later_clock) - values) / _BUMP
        by_b = (self._values(trial, higher_b) - values) / _BUMP

        def values_at(near: Trial) -> Array:
            moved = self._state(near)
            if (near.beta, near.c) != (trial.beta, trial.c):
                return self._values(near, moved)
            return values + (
                by_clock * (moved.log_clock - state.log_clock)
                + by_b * (moved.b_integral - state.b_integral)
            )

        def prices_and_spreads(values: Array) -> Array:
            return np.append(values[self.option_rows], self._cds_errors(values))

        neighbours = map(self.trial, x + _BUMP * np.eye(len(x)))
        bumped = np.column_stack([prices_and_spreads(values_at(near)) for near in neighbours])
        jacobian = (bumped - prices_and_spreads(values)[:, None]) / _BUMP
        # A price's slope over its vega is its volatility's slope.
        vega = black_vega(_UNIT, self.moneyness, self.observed.options.maturity, vols)
        jacobian[self.option_rows] /= np.where(vega > 1e-100, vega, np.inf)[:, None]
        return jacobian
