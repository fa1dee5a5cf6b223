"""The PDE of a stock that diffuses and may jump to zero, on nested grids.

The state is x = S / F(t), which follows dx/x = h dt + σ dW and is killed at the rate h. The chain
keeps its mean at exactly 1, so put-call parity holds on any grid.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.solvers.crank_nicolson import Chain

Coefficients = Callable[[Array, Array], tuple[Array, Array]]
"""(log x, t) -> (σ², h), broadcasting."""
Mixture = Sequence[tuple[float, Coefficients]]
"""The dynamics that the stock may have, each after its probability."""

# A stock at exp(-40) of its forward counts as defaulted. Stopping paths at the top costs a call
# at most its strike over exp(24).
LOWEST, HIGHEST = -40.0, 24.0
MAX_LOG_STRIKE = 10.0
SPACE_STEP, TIME_STEP = 0.09, 0.09
TOLERANCE = 3e-4
"""The largest change between the last two grids: a probability, or a fraction of the forward."""
FINEST = 32
# With σ² T above this at the lowest node, the rest of the way to zero takes no time.
FAST_VARIANCE = 1e4
TINY = 1e-280


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes even in asinh(log x / width) and steps even in asinh √(t / first) between `dates`.

    Both are fine where the law starts and widen with it, so one solve serves a week and ten
    years. A `level` divides every cell and step.
    """

    width: float
    first: float
    dates: Array

    @classmethod
    def for_options(cls, vol: float, maturity: Array) -> Self:
        """A grid with a step on each `maturity` (years), for a stock of volatility near `vol`."""
        dates = np.unique(maturity)
        return cls(vol * np.sqrt(dates[0]), dates[0], dates)

    @classmethod
    def for_survival(cls, vol: float, horizon: float) -> Self:
        """A grid up to `horizon` years, for a stock of volatility near `vol`."""
        # Survival is read between the steps, so they start short even for a long horizon.
        early = min(horizon, 1.0) / 4
        return cls(vol * np.sqrt(early), early / 5, np.array([horizon]))

    def log_nodes(self, level: int) -> Array:
        """The nodes in log x, in increasing order. One of them is 0, where the stock starts."""
        below, above = np.ceil(np.arcsinh(np.array([-LOWEST, HIGHEST]) / self.width) / SPACE_STEP)
        return self.width * np.sinh(
            np.arange(-below * level, above * level + 1) * SPACE_STEP / level
        )

    def times(self, level: int) -> tuple[Array, Array]:
        """The times in years, and the position among them of each date."""
        clock = np.arcsinh(np.sqrt(np.append(0, self.dates) / self.first))
        marks = np.append(0, np.cumsum(np.ceil(np.diff(clock) / TIME_STEP))) * level
        ticks = np.interp(np.arange(marks[-1] + 1), marks, clock)
        return self.first * np.sinh(ticks) ** 2, marks[1:]

    def masses(self, mixture: Mixture, level: int) -> Array:
        """The law of x at every time. The first node holds all that has defaulted."""
        log_nodes, times = self.log_nodes(level), self.times(level)[0]
        total = np.zeros((times.size, log_nodes.size))
        for weight, coefficients in mixture:
            chain, killed = stock_chain(coefficients, log_nodes, times)
            masses = chain.forward(log_nodes == 0, damped_steps=2)
            if killed:
                masses[:, 0] = 1 - masses[:, 1:].sum(axis=1)
            total += weight * masses
        return total

    def time_values(
        self, mixture: Mixture, log_strike: Array, maturity: Array, level: int
    ) -> Array:
        """Out-of-the-money prices as fractions of the discounted forward; vectors in and out.

        Raises `ModelError` if a log(K / F) lies beyond `MAX_LOG_STRIKE`.
        """
        if np.abs(log_strike).max() > MAX_LOG_STRIKE:
            raise ModelError("a strike is more than 22,000 times above or below the forward")
        log_nodes = self.log_nodes(level)
        masses = self.masses(mixture, level)[self.times(level)[1].astype(int)]
        puts, calls = _prices_at_nodes(np.exp(log_nodes), masses)

        # Nodes are evenly spaced in asinh, so a strike's place among them needs no search.
        place = np.arcsinh(log_strike / self.width) * level / SPACE_STEP + (log_nodes < 0).sum()
        cell, fraction = np.divmod(place, 1)
        row = np.searchsorted(self.dates, maturity)
        four_nodes = cell.astype(int) + np.arange(-1, 3)[:, None]
        prices = np.where(log_strike >= 0, calls[row, four_nodes], puts[row, four_nodes])
        return np.exp(_cubic_between(np.log(np.maximum(prices, TINY)), fraction))

    def default_odds(self, mixture: Mixture, level: int) -> Array:
        """Default over survival probability at the times of level 1."""
        masses = self.masses(mixture, level)[::level]
        return np.maximum(masses[:, 0], 0) / np.maximum(masses[:, 1:].sum(axis=1), TINY)

    def check_floor(self, mixture: Mixture) -> None:
        """Raise `ModelError` if reaching the lowest node is common, and is not default."""
        log_nodes, horizon, lost = self.log_nodes(2), self.dates[-1], 0.0
        for weight, coefficients in mixture:
            if coefficients(log_nodes[0], horizon)[0] * horizon < FAST_VARIANCE:
                chain, _ = stock_chain(coefficients, log_nodes, self.times(2)[0])
                lost += weight * chain.forward(log_nodes == 0, damped_steps=2)[-1, 0]
        if lost > TOLERANCE / 3:
            raise ModelError("the stock falls below the PDE's grid without defaulting")


def stock_chain(coefficients: Coefficients, log_nodes: Array, times: Array) -> tuple[Chain, bool]:
    """The chain of x, and whether it has any killing."""
    x = np.exp(log_nodes)
    variance, hazard = coefficients(log_nodes, (times[1:] + times[:-1])[:, None] / 2)
    # Keeps the rates positive in wide cells. The floor shrinks with them, so refinement sees it.
    variance = np.maximum(variance, hazard * np.append(np.diff(x) / x[:-1], 0))
    return Chain.of_diffusion(x, times, hazard * x, variance * x**2, hazard), bool(hazard.any())


def extrapolate(coarse: Array, fine: Array) -> Array:
    """Richardson's rule for a second-order scheme, in logs so that nothing turns negative."""
    # A larger ratio than 2 is rounding or underflow, not truncation error.
    return fine * np.cbrt(fine / np.maximum(coarse, np.maximum(fine / 2, TINY)))


def converge(solve: Callable[[int], Array], scale: Callable[[Array], Array] = np.asarray) -> Array:
    """Double the level until `scale` of two solutions agree, and extrapolate from those.

    Raises `ModelError` if they still differ at the level `FINEST`.
    """
    level, coarse = 2, solve(1)
    while level <= FINEST:
        fine = solve(level)
        change = np.abs(scale(fine) - scale(coarse)).max()
        if change <= TOLERANCE:
            return extrapolate(coarse, fine)
        level, coarse = 2 * level, fine
    raise ModelError(f"the PDE has not converged: its finest grids differ by {change:.1e}")


def _prices_at_nodes(x: Array, masses: Array) -> tuple[Array, Array]:
    """Puts and calls struck at each node `x`, for each row of `masses`.

    A price's slope in the strike is the mass beyond that strike. Summing twice adds positive
    terms only, so the wings keep their relative accuracy.
    """
    gaps, (puts, calls) = np.diff(x), np.zeros((2, *masses.shape))
    puts[:, 1:] = np.cumsum(np.cumsum(masses[:, :-1], 1) * gaps, 1)
    calls[:, -2::-1] = np.cumsum(np.cumsum(masses[:, :0:-1], 1) * gaps[::-1], 1)
    return puts, calls


def _cubic_between(values: Array, u: Array) -> Array:
    """The cubic through four evenly spaced `values`, a fraction `u` from the second to the third.

    This is Everett's formula: the straight line, less a correction from second differences.
    """
    before, left, right, after = values
    left_bend, right_bend = before - 2 * left + right, left - 2 * right + after
    line = left + u * (right - left)
    cubic = line - u * (1 - u) * ((2 - u) * left_bend + (1 + u) * right_bend) / 6
    # Prices are monotone in the strike; a cubic through underflowed ones need not be.
    return np.clip(cubic, np.minimum(left, right), np.maximum(left, right))
