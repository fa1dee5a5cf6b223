"""Proposition 5.5 per unit of forward, as functions of the clock and of b's integral.

With m = 1 / 2|β|, the stock is forward x exp(∫b) x (Y/z)^m, and Proposition 5.4 weights the paths
that survive by exp(-∫b) (Y/z)^-m.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc

from jtdvol.models.arrays import Array, floats
from jtdvol.models.companions.jdcev.bessel import log_moment, tail_moment


def poisson_mean(clock: Array) -> Array:
    """z = x² / 2τ from the clock's reading. It is infinite at t = 0."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / clock


@dataclass(frozen=True)
class Formulas:
    """The formulas at one β and c. Each takes a `Clock`'s reading, and the integral of b."""

    beta: float
    c: float

    @property
    def m(self) -> float:
        """1 / 2|β|, the power that turns the squared Bessel process into the stock."""
        return -0.5 / self.beta

    @property
    def nu(self) -> float:
        """The Bessel process's index ν₊, eq. (5.8)."""
        return (2 * self.c + 1) * self.m

    def log_survival(self, clock: Array, b_integral: ArrayLike = 0.0) -> Array:
        """The log of the probability of no default, eq. (5.14)."""
        z = poisson_mean(clock)
        log_alive = log_moment(-self.m, self.nu, z)
        if self.c == 0:
            # Remark 5.2 keeps the digits of a tiny chance of diffusing to zero.
            absorbed = gammaincc(self.m, z)
            log_alive = np.where(absorbed < 0.5, np.log1p(-np.minimum(absorbed, 0.5)), log_alive)
        return log_alive - floats(b_integral)

    def cut(self, k: Array, clock: Array) -> Array:
        """The Y at which (Y/z)^m equals `k`: eq. (5.17), as k² / 2τ."""
        return np.exp(np.clip(np.log(k) / self.m - np.log(clock), -600, 600))

    def no_default(self, k: Array, clock: Array, b_integral: ArrayLike, call: ArrayLike) -> Array:
        """The call of eq. (5.16) where `call`, and else the put given no default, eq. (5.18).

        `k` is the strike over the forward, and the result is over the discounted forward.
        """
        k = k * np.exp(-floats(b_integral))
        z, y = poisson_mean(clock), self.cut(k, clock)
        stock, cash = (tail_moment(q, self.nu, z, y, call) for q in (0.0, -self.m))
        return np.where(call, stock - k * cash, k * cash - stock)

    def option(self, k: Array, clock: Array, b_integral: ArrayLike, call: ArrayLike) -> Array:
        """The call, or the whole put of eq. (3.9), in the units of `no_default`."""
        default_claim = -k * np.expm1(self.log_survival(clock, b_integral))
        return self.no_default(k, clock, b_integral, call) + np.where(call, 0, default_claim)
