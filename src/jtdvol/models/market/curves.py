"""Deterministic term structures. Times are years (Actual/365) and rates are continuous."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive


@dataclass(frozen=True, eq=False)
class Curve:
    """Zero rates, or term dividend yields, that are flat beyond both ends.

    Args:
        times: Increasing years (Actual/365).
        rates: The continuous rate to each of `times`, as a decimal.
        stepwise: Interpolate the rate's integral linearly, and not the rate, so that one cash
            dividend does not ripple into the forwards of neighbouring dates.

    Raises:
        ModelError: The times do not increase, or a rate is missing.
    """

    times: Array
    rates: Array
    stepwise: bool = False

    def __post_init__(self) -> None:
        times, rates = positive("curve times", self.times), floats(self.rates)
        if times.ndim != 1 or not times.size or times.shape != rates.shape:
            raise ModelError("a curve needs one rate for each of one or more times")
        if (times[1:] <= times[:-1]).any() or not np.isfinite(rates).all():
            raise ModelError("a curve needs increasing times and finite rates")
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "rates", rates)

    @classmethod
    def flat(cls, rate: float) -> Self:
        """One continuous `rate`, as a decimal, at every maturity."""
        return cls(np.array([1.0]), np.array([rate]))

    def integral(self, t: ArrayLike) -> Array:
        """The instantaneous rate integrated from 0 to `t`."""
        t = floats(t)
        if not self.stepwise:
            return t * np.interp(t, self.times, self.rates)
        inside = np.clip(t, self.times[0], self.times[-1])
        return np.interp(inside, self.times, self.rates * self.times) * (t / inside)

    def discount(self, t: ArrayLike) -> Array:
        """The value now of 1 paid in `t` years."""
        return np.exp(-self.integral(t))


@dataclass(frozen=True, eq=False)
class Market:
    """The stock price, and the two curves that carry it forward.

    Strikes and option prices are in the currency of `spot`, which must be positive.
    """

    spot: float
    rates: Curve
    dividends: Curve

    def __post_init__(self) -> None:
        positive("spot", self.spot)

    @classmethod
    def flat(cls, spot: float, rate: float = 0.0, dividend_yield: float = 0.0) -> Self:
        """A market with one continuous `rate` and one `dividend_yield`, both decimals."""
        return cls(spot, Curve.flat(rate), Curve.flat(dividend_yield))

    def discount(self, t: ArrayLike) -> Array:
        """The value now of 1 paid in `t` years."""
        return self.rates.discount(t)

    def forward(self, t: ArrayLike) -> Array:
        """The forward price of the defaultable stock, for delivery in `t` years."""
        return self.spot * np.exp(self.rates.integral(t) - self.dividends.integral(t))


def call_less_put(market: Market, strike: ArrayLike, maturity: ArrayLike) -> Array:
    """Put-call parity for European options, which holds with or without default."""
    return market.discount(maturity) * (market.forward(maturity) - floats(strike))
