"""Survival and calls from any σ(S, t) and f(t), by a solver that no fit uses.

It shares no scheme with `killed`: it is Crank-Nicolson on fixed prices, with the carry in the
drift, f as an input, and default at the lowest node. So it can check a fit, and make a market.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from jtdvol.models.arrays import Array, floats
from jtdvol.models.market.curves import Market, call_less_put
from jtdvol.models.solvers.crank_nicolson import Chain, calls_from_masses, root_time_grid

LOWEST = 1e-4


@dataclass(frozen=True, eq=False)
class Law:
    """The chance of being alive at each of `spots`, a row for each of `times`."""

    market: Market
    spots: Array
    times: Array
    masses: Array

    def survival(self, t: ArrayLike) -> Array:
        return CubicSpline(self.times, self.masses[:, 1:].sum(1))(floats(t))

    def call(self, strike: Array, maturity: Array) -> Array:
        """For vectors of one length. Each maturity must be one of the marks.

        They come from puts, by parity. The top node stands still, so a stock that gets there
        misses its carry, which matters to a call and not to a put.
        """
        puts = np.empty(len(strike))
        for t in np.unique(maturity):
            own, masses = maturity == t, self.masses[self.times.searchsorted(t)]
            calls = calls_from_masses(self.spots[None], masses[None], strike[None, own])[0]
            puts[own] = calls - masses @ self.spots + strike[own]
        return self.market.discount(maturity) * puts + call_less_put(self.market, strike, maturity)


def solve_law(
    market: Market,
    local_vol: Callable[[Array, Array], Array],
    hazard_scale: Callable[[Array], Array],
    p: float,
    marks: ArrayLike,
    nodes: int,
    steps: int,
) -> Law:
    """From the spot at time 0, landing on each of `marks`: the maturities, and any jump in σ."""
    marks = np.unique(floats(marks))
    turns = market.dividends.times[market.dividends.times < marks[-1]]
    times = root_time_grid(np.unique([0, *marks, *turns]), steps)
    t = (times[1:] + times[:-1]) / 2
    f, forward = hazard_scale(t), market.forward(t)
    vol = np.sqrt(np.average(local_vol(forward, t) ** 2, weights=np.diff(times)))
    growth = np.log(forward.max() / market.spot) + np.diff(times) @ (f * forward**p)
    top, width = 1 + 7 * vol * np.sqrt(marks[-1]) + np.clip(growth, 0, 20), vol / 2
    low, high = np.arcsinh(np.array([np.log(LOWEST), top]) / width)
    cells = np.arange(round(nodes * low / (high - low)), round(nodes * high / (high - low)))
    spots = market.spot * np.exp(width * np.sinh(cells * (high - low) / nodes))

    killing = f[:, None] * spots**p
    carry = np.diff(np.log(market.forward(times))) / np.diff(times)
    drift, variance = (
        (carry[:, None] + killing) * spots,
        (local_vol(spots, t[:, None]) * spots) ** 2,
    )
    chain = Chain.of_diffusion(spots, times, drift, variance, killing, upwind=True)
    return Law(market, spots, times, chain.forward(cells == 0, damped_steps=3))
