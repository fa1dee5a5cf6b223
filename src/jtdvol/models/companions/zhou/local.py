"""Chapter 2: CreditGrades with a local volatility that is calibrated to puts."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from jtdvol.models.arrays import Array, ModelError, floats, not_negative, positive
from jtdvol.models.interface import Observations
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.fitting import enough, minimise, option_errors
from jtdvol.models.solvers.diffusion.grid import (
    MAX_LOG_STRIKE,
    Grid,
    Mixture,
    converge,
    stock_chain,
)
from jtdvol.models.solvers.diffusion.model import DiffusionModel

VOL_RANGE = (0.02, 20.0)
BARRIER_NODES = 12
MAX_LAMBDA = 1.5


@dataclass(frozen=True, eq=False)
class LocalCreditGrades(DiffusionModel):
    """dS = (r - q) S dt + σ(t, S + D) (S + D) dW, until S reaches zero.

    Puts identify only the stock's own volatility, σ (S + D) / S. `vols` holds it, with a row for
    each of `times` and a column for each `moneyness` S / F(t). Its log is linear in log t and log S
    between those knots, and flat before, after and above them.

    Below the lowest knot σ (S + D) falls like S^`tail`, which is how Assumption 2.2 is met. At 0 it
    stays level until default, and at 1 it fades so fast that the firm never defaults.

    `barrier` is today's mean of D, and `lam` the standard deviation of log D. Recalibrated to the
    same puts, every barrier gives the same stock, so neither matters. With `hold_vol` the firm's
    volatility at each stock price is instead held at that of the mean barrier.

    `times` are years, `vols` are decimals, and `barrier` is in the unit of the spot. Raises
    `ModelError` unless the knots increase, they and `vols` and `barrier` are positive, `tail` is in
    [0, 1] and `lam` is in [0, 1.5].
    """

    market: Market
    times: Array
    moneyness: Array
    vols: Array
    barrier: float
    tail: float = 0.0
    lam: float = 0.0
    hold_vol: bool = False
    _notes: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("times", "moneyness", "vols"):
            object.__setattr__(self, name, positive(name, getattr(self, name)))
        for knots in (self.times, self.moneyness):
            if knots.ndim != 1 or not knots.size or (knots[1:] <= knots[:-1]).any():
                raise ModelError("times and moneyness must be increasing vectors")
        if self.vols.shape != (self.times.size, self.moneyness.size):
            raise ModelError("vols need a row for each time and a column for each moneyness")
        positive("the barrier", self.barrier)
        if not (0 <= self.tail <= 1 and 0 <= self.lam <= MAX_LAMBDA):
            raise ModelError(f"tail must lie between 0 and 1, and lam between 0 and {MAX_LAMBDA}")

    @classmethod
    def calibrate(
        cls,
        observed: Observations,
        barrier: float | None = None,
        tail: float = 0.0,
        knots: tuple[int, int] = (4, 8),
        smoothing: float = 0.03,
    ) -> Self:
        """Fit the puts through eq. (2.1), solved forwards, so that no variance can be negative.

        CDS quotes play no part. `barrier` defaults to the spot; it scales `firm_vol` and changes no
        price. `knots` are the most to use in time and in moneyness. A unit step or kink in log
        volatility between them costs as much as missing one quote by `smoothing`.

        Returns the fitted model. Raises `ModelError` with fewer than three quotes, too few knots,
        or a negative `smoothing`.
        """
        market, quotes = observed.market, observed.options
        enough(len(quotes), 3, "option quotes")
        not_negative("smoothing", smoothing)
        if knots[0] < 1 or knots[1] < 2:
            raise ModelError("the surface needs at least one knot in time and two in moneyness")
        moneyness = quotes.strike / market.forward(quotes.maturity)
        times, levels = _spread(quotes.maturity, knots[0]), _spread(moneyness, knots[1])
        vols = np.full((times.size, levels.size), np.median(quotes.vol))
        start = cls(market, times, levels, vols, market.spot if barrier is None else barrier, tail)
        quote_errors = option_errors(market, quotes)

        def errors(x: Array, precise: bool = False) -> Array:
            logs = x.reshape(vols.shape)
            misses = quote_errors(partial(start._surface, logs), precise=precise)
            roughness = np.append(np.diff(logs, 2, axis=1), np.diff(logs, axis=0))
            return np.append(misses, smoothing * roughness)

        bounds = dict.fromkeys(start.parameters, tuple(np.log(VOL_RANGE)))
        best, notes = minimise(
            errors, [np.log(vols).ravel()], bounds, partial(errors, precise=True), tolerance=1e-2
        )
        scope = (
            f"fitted to options alone; survival extrapolates below {levels[0]:.0%} of the forward "
            f"and beyond {times[-1]:.2f} years"
        )
        return replace(start, vols=np.exp(best).reshape(vols.shape), _notes=(scope, *notes))

    @property
    def parameters(self) -> dict[str, float]:
        """The stock's volatility at each knot: `vol_i_j` is at time i and moneyness j."""
        return {f"vol_{i}_{j}": float(vol) for (i, j), vol in np.ndenumerate(self.vols)}

    @property
    def notes(self) -> tuple[str, ...]:
        """Where a calibration extrapolates, any bound that binds, and how `lam` is treated."""
        if not self.lam:
            return self._notes
        if self.hold_vol:
            return (*self._notes, "volatility is held as the barrier varies, so the puts move")
        return (*self._notes, "volatility is recalibrated for each barrier, so lam has no effect")

    def firm_vol(self, stock: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The firm's volatility σ(t, S + D(t)) at the mean barrier, with `t` in years."""
        vol, stock = self.local_vol(stock, t), floats(stock)
        return vol * stock / (stock + self.barrier * self.market.forward(t) / self.market.spot)

    def survival(self, t: ArrayLike) -> Array:
        """The probability that the stock stays above zero for `t` years, by the forward PDE.

        Raises `ModelError` for a negative time, or if the PDE cannot resolve the tail.
        """
        if self.tail == 1:
            # The grid ends above zero, and would count a very low stock as defaulted.
            return np.ones(not_negative("times", t).shape)
        return super().survival(t)

    def survival_from(self, stock: ArrayLike, horizon: float, t: float = 0.0) -> Array:
        """The probability of surviving to year `horizon`, from a price of `stock` in year `t`.

        This is Q(t, S; T) of section 2.3, by the backward PDE. Raises `ModelError` unless 0 ≤ t <
        horizon and the price is positive and within the grid, and where `survival` does.
        """
        if not 0 <= t < horizon < np.inf:
            raise ModelError("the horizon must be finite and after t, and t not negative")
        log_x = np.log(positive("stock", stock) / self.market.forward(t))
        if (np.abs(log_x) > MAX_LOG_STRIKE).any():
            raise ModelError("a stock price is more than 22,000 times above or below the forward")
        if self.tail == 1 or not log_x.size:
            return np.ones(log_x.shape)
        grid, mixture = Grid.for_survival(self._spot_vol(), horizon - t), self._mixture()
        grid.check_floor(mixture)

        def default(level: int) -> Array:
            nodes, clock = grid.log_nodes(level), grid.times(level)[0]
            # Steps are short at both ends: for the surface's early knots, and the payoff's jump.
            times = t + np.concatenate([clock[:-1], 2 * clock[-1] - clock[::-1]]) / 2
            values = np.zeros(nodes.size)
            for weight, dynamics in mixture:
                chain, _ = stock_chain(dynamics, nodes, times)
                values += weight * chain.backward(0 * nodes, lower=1.0, damped_steps=4)[0]
            with np.errstate(over="ignore"):
                return np.maximum(PchipInterpolator(nodes, values)(log_x), 0)

        return 1 - converge(default)

    def _coefficients(self, log_x: Array, t: Array) -> tuple[Array, Array]:
        return self._surface(np.log(self.vols), log_x, t)

    def _surface(self, log_vols: Array, log_x: Array, t: Array) -> tuple[Array, Array]:
        knots = np.log(self.moneyness)
        smile_at_t = _hats(np.log(self.times), np.log(np.maximum(t, self.times[0]))) @ log_vols
        log_vol = np.einsum("...i,...i", smile_at_t, _hats(knots, log_x))
        below_lowest_knot = np.minimum(log_x - knots[0], 0)
        variance = np.exp(2 * (log_vol + (self.tail - 1) * below_lowest_knot))
        return variance, np.zeros(variance.shape)

    def _mixture(self) -> Mixture:
        if not (self.hold_vol and self.lam):
            return super()._mixture()
        mean = self.barrier / self.market.spot

        def dynamics(barrier: float, log_x: Array, t: Array) -> tuple[Array, Array]:
            (variance, hazard), x = self._coefficients(log_x, t), np.exp(log_x)
            return variance * ((x + barrier) / (x + mean)) ** 2, hazard

        z, weights = np.polynomial.hermite_e.hermegauss(BARRIER_NODES)
        barriers = mean * np.exp(self.lam * z - self.lam**2 / 2)
        return [
            (weight, partial(dynamics, barrier))
            for weight, barrier in zip(weights / weights.sum(), barriers, strict=True)
        ]


def _spread(values: Array, count: int) -> Array:
    """Up to `count` knots at even quantiles of the distinct `values`; a lone one at the last."""
    distinct = np.unique(values)
    return np.unique(np.quantile(distinct, np.linspace(1, 0, min(count, distinct.size))))


def _hats(knots: Array, points: Array) -> Array:
    """Each knot's weight in a linear interpolation, on a new last axis."""
    place = np.interp(points, knots, np.arange(knots.size))
    return np.maximum(1 - np.abs(floats(place)[..., None] - np.arange(knots.size)), 0)
