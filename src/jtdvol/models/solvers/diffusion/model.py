"""Options and survival for any model that is given by a local volatility and a hazard."""

from abc import abstractmethod
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from jtdvol.models.arrays import Array, not_negative, positive
from jtdvol.models.interface import CreditEquityModel
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.grid import Grid, Mixture, converge


def contracts(strike: ArrayLike, maturity: ArrayLike) -> tuple[Array, Array]:
    """Strikes and maturities in one shape. Raises `ModelError` unless all are positive."""
    strike, maturity = np.broadcast_arrays(
        positive("strikes", strike), positive("maturities", maturity)
    )
    return strike, maturity


def time_value_vol(market: Market, strike: Array, maturity: Array, fraction: Array) -> Array:
    """Implied volatilities of out-of-the-money prices, given over the discounted forward."""
    forward = market.forward(maturity)
    price = fraction * forward * market.discount(maturity)
    return implied_vol(market, strike, maturity, price, call=strike >= forward)


def survival_between(times: Array, odds: Array, t: Array) -> Array:
    """Survival at `t` from the odds of default at `times`, by a monotone cubic in its log."""
    # Rounding of 1e-16 in the masses must not let survival rise.
    total_hazard = np.maximum.accumulate(np.log1p(odds))
    # Hyman's limit on a spline's slopes: monotone like PCHIP, and an order more accurate.
    secants = np.pad(np.diff(total_hazard) / np.diff(times), 1, mode="edge")
    limit = 3 * np.minimum(secants[1:], secants[:-1])
    hazards = np.clip(CubicSpline(times, total_hazard)(times, 1), 0, limit)
    return np.exp(-CubicHermiteSpline(times, total_hazard, hazards)(t))


class TimeValueModel(CreditEquityModel):
    """Calls, puts and volatilities from the out-of-the-money price, which parity would round.

    Maturities are years, and prices are in the unit of the spot. Each method raises `ModelError`
    unless strikes and maturities are positive, or if the model cannot price them accurately.
    """

    @abstractmethod
    def _time_values(self, log_strike: Array, maturity: Array) -> Array:
        """Over the discounted forward, for vectors of log(K / F) and maturity."""

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European call, which pays nothing after default."""
        return self._price(*contracts(strike, maturity), sign=1)

    def put(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European put, which pays its strike after default."""
        return self._price(*contracts(strike, maturity), sign=-1)

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """Black-Scholes volatilities of the model's prices; NaN where a price admits none."""
        strike, maturity = contracts(strike, maturity)
        return time_value_vol(self.market, strike, maturity, self._fractions(strike, maturity))

    def _price(self, strike: Array, maturity: Array, sign: int) -> Array:
        forward = self.market.forward(maturity)
        value = forward * self._fractions(strike, maturity)
        return self.market.discount(maturity) * (value + np.maximum(sign * (forward - strike), 0))

    def _fractions(self, strike: Array, maturity: Array) -> Array:
        if not strike.size:
            return np.empty(strike.shape)
        log_strike = np.log(strike / self.market.forward(maturity))
        return self._time_values(log_strike.ravel(), maturity.ravel()).reshape(strike.shape)


class DiffusionModel(TimeValueModel):
    """dS/S = (r - q + h) dt + σ dW until default, priced by one forward PDE."""

    @abstractmethod
    def _coefficients(self, log_x: Array, t: Array) -> tuple[Array, Array]:
        """σ² and h where the stock is exp(`log_x`) times its forward."""

    def _mixture(self) -> Mixture:
        return [(1.0, self._coefficients)]

    def local_vol(self, stock: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The stock's volatility σ(S, t), as a decimal, at a stock price and `t` years.

        Raises `ModelError` for a negative time, or a price that is not positive.
        """
        return np.sqrt(self._at(stock, t)[0])

    def hazard(self, stock: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The rate a year h(S, t) of a jump to default. Arguments are as for `local_vol`."""
        return self._at(stock, t)[1]

    def survival(self, t: ArrayLike) -> Array:
        """The risk-neutral probability of neither jumping nor diffusing to zero within `t` years.

        Raises `ModelError` for a negative time, if the PDE does not converge, or if the stock often
        leaves its grid without defaulting.
        """
        t = not_negative("times", t)
        if not t.any():
            return np.ones(t.shape)
        grid, mixture = Grid.for_survival(self._spot_vol(), t.max()), self._mixture()
        grid.check_floor(mixture)
        odds = converge(partial(grid.default_odds, mixture), lambda odds: 1 / (1 + odds))
        return survival_between(grid.times(1)[0], odds, t)

    def _time_values(self, log_strike: Array, maturity: Array) -> Array:
        grid = Grid.for_options(self._spot_vol(), maturity)
        return converge(partial(grid.time_values, self._mixture(), log_strike, maturity))

    def _at(self, stock: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        t = not_negative("times", t)
        return self._coefficients(np.log(positive("stock", stock) / self.market.forward(t)), t)

    def _spot_vol(self) -> float:
        return float(self.local_vol(self.market.spot))
