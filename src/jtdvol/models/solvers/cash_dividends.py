"""American options and survival for a defaultable stock that pays dividends in cash.

No fit uses this. It makes quotes whose truth lies outside what the fits assume: they take each
dividend as a fraction of the price. The scheme is Crank-Nicolson on fixed prices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline
from scipy.linalg.lapack import dgtsv

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.curves import Curve
from jtdvol.models.solvers.crank_nicolson import Chain, root_time_grid


@dataclass(frozen=True, eq=False)
class CashDividendStock:
    spot: float
    rates: Curve
    local_vol: Callable[[Array, Array], Array]
    hazard: Callable[[Array, Array], Array]
    ex_times: Array
    dividend: float
    """Paid at each of `ex_times`, but never more than half the price."""
    nodes: int = 300
    steps: int = 120
    dividend_yield: float = 0.0
    """Paid besides the cash."""

    def survival_curve(self, horizon: float) -> Callable[[Array], Array]:
        """From the forward equation, solved from one dividend to the next."""
        ex_times = self.ex_times[self.ex_times < horizon]
        times = root_time_grid(np.array([0, *ex_times, horizon]), self.steps)
        # A dividend shares each node's mass between the two nodes about its new price.
        moves = make_interp_spline(self._spots, np.eye(len(self._spots)), k=1)(self._ex_spots)
        masses, alive = 1.0 * (self._spots == self.spot), [1.0]
        for start, end in zip([0, *ex_times], [*ex_times, horizon], strict=True):
            chain = self._chain(times[(times >= start) & (times <= end)])
            path = chain.forward(masses, damped_steps=3 * (start == 0))
            alive += path[1:, 1:].sum(1).tolist()
            masses = path[-1] @ moves
        return CubicSpline(times, alive)

    def american(self, strike: Array, maturity: Array, call: Mask) -> Array:
        """For vectors of one length. A put pays its strike at default."""
        ex_times = self.ex_times[self.ex_times <= maturity.max()]
        times = root_time_grid(np.unique([0, *maturity, *ex_times]), self.steps)
        chain, discount = self._chain(times), self.rates.discount(times)
        exercise = np.maximum(np.where(call, 1, -1) * (self._spots[:, None] - strike), 0)
        values = np.zeros_like(exercise)
        for n in range(len(times) - 2, -1, -1):
            end, live = times[n + 1], maturity >= times[n + 1]
            values[:, maturity == end] = discount[n + 1] * exercise[:, maturity == end]
            held = values[:, live]
            if end in ex_times:
                held = CubicSpline(self._spots, held)(self._ex_spots)
                held = np.maximum(held, discount[n + 1] * exercise[:, live])
            half = (end - times[n]) / 2
            bands = -half * chain.down[n, 1:], 1 + half * chain.leave[n], -half * chain.up[n, :-1]
            killing = chain.leave[n] - chain.down[n] - chain.up[n]
            paid = np.outer(half * killing * discount[n : n + 2].mean(), (strike * ~call)[live])
            middle = dgtsv(*bands, held + paid)[3]
            held = 2 * middle - held
            # A payoff's kink would ring, so an option's last step is two implicit halves.
            if (new := maturity[live] == end).any():
                held[:, new] = dgtsv(*bands, (middle + paid)[:, new])[3]
            values[:, live] = np.maximum(held, discount[n] * exercise[:, live])
        return values[self._spots == self.spot][0]

    @cached_property
    def _spots(self) -> Array:
        cells = np.arange(-round(0.55 * self.nodes), round(0.45 * self.nodes))
        return self.spot * np.exp(0.1 * np.sinh(9.4 * cells / self.nodes))

    @property
    def _ex_spots(self) -> Array:
        return np.maximum(self._spots - np.minimum(self.dividend, self._spots / 2), self._spots[0])

    def _chain(self, times: Array) -> Chain:
        spots, t = self._spots, (times[1:] + times[:-1])[:, None] / 2
        rate = (np.diff(self.rates.integral(times)) / np.diff(times))[:, None]
        rate = rate - self.dividend_yield
        hazard, variance = self.hazard(spots, t), (self.local_vol(spots, t) * spots) ** 2
        return Chain.of_diffusion(
            spots, times, (rate + hazard) * spots, variance, hazard, upwind=True
        )
