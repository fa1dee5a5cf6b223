"""European and American options by the backward equation, for any σ(S, t) and f(t).

At default a call is worthless. An American put is exercised then and pays its strike at once,
while a European put pays it at expiry.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, Mask, ModelError, floats, not_negative, positive
from jtdvol.models.market.curves import Market, call_less_put
from jtdvol.models.solvers.killed import kernels
from jtdvol.models.solvers.killed.forward import Evolution
from jtdvol.models.solvers.killed.mesh import Mesh

LocalVol = Callable[[Array, Array], ArrayLike]
HazardScale = Callable[[Array], ArrayLike]


class OptionPrices(NamedTuple):
    european: Array
    american: Array

    @property
    def premium(self) -> Array:
        """The value of early exercise, in which the mesh's own error mostly cancels."""
        return np.maximum(self.american - self.european, 0)


def option_prices(
    market: Market,
    local_vol: LocalVol,
    hazard_scale: HazardScale,
    p: float,
    strike: ArrayLike,
    maturity: ArrayLike,
    call: ArrayLike,
    *,
    breaks: ArrayLike = (),
    nodes: int = 600,
    steps: int = 160,
) -> OptionPrices:
    """Prices of options on the stock with volatility σ(S, t) and hazard f(t) S^p.

    Args:
        market: The spot, rates and dividends.
        local_vol: σ(S, t) as a decimal, for arrays of prices and of years that broadcast.
        hazard_scale: f(t), for an array of years.
        p: The hazard's power, zero or less.
        strike: In the spot's currency. It broadcasts with `maturity` (years) and `call`.
        breaks: Times at which σ or f jumps. No step straddles one.
        nodes: Nodes in the stock price.
        steps: The least number of time steps in an option's life.

    Returns:
        The `european` and `american` prices, and their difference, the `premium`.

    Raises:
        ModelError: An argument is out of range, or σ or f is negative or not finite.
    """
    model = market, local_vol, hazard_scale, p
    return _prices(*model, strike, maturity, call, breaks, nodes, steps, steps_a_year=np.inf)


def _prices(
    market: Market,
    local_vol: LocalVol,
    hazard_scale: HazardScale,
    p: float,
    strike: ArrayLike,
    maturity: ArrayLike,
    call: ArrayLike,
    breaks: ArrayLike,
    nodes: int,
    steps: int,
    steps_a_year: float,
) -> OptionPrices:
    """An option takes a quarter of `steps`, and the rest at the rate of `steps_a_year`."""
    strike, maturity, call = np.broadcast_arrays(
        positive("strike", strike), positive("maturity", maturity), np.asarray(call, bool)
    )
    if not p <= 0:
        raise ModelError("the hazard's power p must not be positive")
    prices = np.empty((2, *strike.shape))
    if strike.size:
        marks = np.concatenate([maturity.ravel(), floats(breaks), market.dividends.times])
        marks = marks[(marks > 0) & (marks <= maturity.max())]
        table = _tabulate(market, local_vol, hazard_scale, p, marks, nodes, steps)
        for expiry in np.unique(maturity):
            own, least = maturity == expiry, min(steps, steps_a_year * expiry + steps / 4)
            prices[:, own] = table.until(expiry, least).prices(market, strike[own], call[own])
    return OptionPrices(*prices)


class JumpToDefault(Protocol):
    """Either method's model."""

    @property
    def market(self) -> Market: ...

    @property
    def p(self) -> float: ...

    def hazard_scale(self, t: ArrayLike) -> Array: ...

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array: ...


def exercise_premium(
    model: JumpToDefault,
    local_vol: LocalVol,
    strike: ArrayLike,
    maturity: ArrayLike,
    call: ArrayLike,
    breaks: ArrayLike = (),
) -> Array:
    """On a coarse mesh, which gives premiums to about 3e-5 of spot.

    A short option has little premium, and so needs few steps.
    """
    contract = model.hazard_scale, model.p, strike, maturity, call, breaks
    return _prices(model.market, local_vol, *contract, nodes=200, steps=40, steps_a_year=40).premium


def american_price(
    model: JumpToDefault,
    local_vol: LocalVol,
    strike: ArrayLike,
    maturity: ArrayLike,
    call: ArrayLike,
    breaks: ArrayLike = (),
) -> Array:
    """The model's own European price, plus the premium, and never less than exercise pays now."""
    market, strike, call = model.market, floats(strike), np.asarray(call, bool)
    parity = call_less_put(market, strike, maturity)
    price = model.call(strike, maturity) - np.where(call, 0, parity)
    price += exercise_premium(model, local_vol, strike, maturity, call, breaks)
    return np.maximum(price, np.where(call, 1, -1) * (market.spot - strike))


@dataclass(frozen=True, eq=False)
class StepCoefficients:
    """σ² and g, held constant over each step of the mesh."""

    mesh: Mesh
    variance: Array
    g: Array

    @classmethod
    def of(cls, solved: Evolution) -> Self:
        return cls(solved.mesh, solved.variance, solved.g)

    def until(self, expiry: float, steps: float) -> Self:
        """Up to `expiry`, which is one of its times, with steps split to give at least `steps`."""
        coarse = self.mesh.times[self.mesh.times <= expiry]
        parts = np.ceil(np.diff(coarse) / expiry * steps).astype(int).clip(1)
        step = np.arange(len(parts)).repeat(parts)
        times = np.append(0.0, np.cumsum((np.diff(coarse) / parts)[step]))
        times[np.cumsum(parts)] = coarse[1:]
        return type(self)(self.mesh.at(times), self.variance[step], self.g[step])

    def values(self, market: Market, strike: Array, call: Mask, american: Mask, at: Array) -> Array:
        """Present values of options that expire at the last time: by time, node and option.

        `at` are increasing times of the mesh.
        """
        return self._rolled(self._payoffs(market, strike, call), market, strike, call, american, at)

    def _rolled(
        self, values: Array, market: Market, strike: Array, call: Mask, american: Mask, at: Array
    ) -> Array:
        times, sign = self.mesh.times, np.where(call, 1.0, -1.0)
        discount = market.discount(times)
        stock = np.outer(discount * market.forward(times), self.mesh.nodes)
        cash = np.outer(discount, strike)
        # After default the holder of an American put exercises when its strike is worth most.
        best = np.maximum.accumulate(discount[::-1])[::-1]
        worth = np.where(american, (best[1:] + best[:-1])[:, None] / 2, discount[-1])
        dt, paid = np.diff(times), worth * np.where(call, 0.0, strike)
        found, end = [], len(times) - 1
        for start in times.searchsorted(at)[::-1]:
            own = slice(start, end)
            dynamics = self.mesh.rates, dt[own], self.variance[own], self.g[own]
            kernels.roll_back(*dynamics, paid[own], stock[own], cash[own], sign, american, values)
            found.append(values.copy())
            end = start
        return np.array(found[::-1])

    def prices(self, market: Market, strike: Array, call: Mask) -> list[Array]:
        """European and American. The forward steps are the backward ones transposed, so one
        forward solve gives all the European prices, with the same error as the American ones."""
        mesh, masses = self.mesh, np.zeros((len(self.mesh.times), len(self.mesh.nodes)))
        masses[0, mesh.start] = 1
        kernels.roll_forward(mesh.rates, np.diff(mesh.times), self.variance, self.g, masses)
        owed = market.discount(mesh.times[-1]) * np.where(call, 0.0, strike)
        payoffs = self._payoffs(market, strike, call)
        european = masses[-1] @ payoffs + (1 - masses[-1].sum()) * owed
        american = self._rolled(payoffs, market, strike, call, np.ones_like(call), np.zeros(1))
        return [european, american[0, mesh.start]]

    def _payoffs(self, market: Market, strike: Array, call: Mask) -> Array:
        """Averaged about each node, so that it does not matter where between two a strike falls."""
        expiry = self.mesh.times[-1]
        stock = market.forward(expiry) * self.mesh.nodes
        gain = np.where(call, 1.0, -1.0) * (stock[:, None] - strike)
        reach = np.gradient(stock)[:, None] / 2
        near = np.clip(gain + reach, 0, 2 * reach)
        return market.discount(expiry) * (near**2 / (4 * reach) + np.maximum(gain - reach, 0))


def _tabulate(
    market: Market,
    local_vol: LocalVol,
    hazard_scale: HazardScale,
    p: float,
    marks: Array,
    nodes: int,
    steps: int,
) -> StepCoefficients:
    def hazard_at_forward(t: Array) -> Array:
        return not_negative("f(t)", hazard_scale(t)) * market.forward(t) ** p

    sample = marks.max() * np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    vol = positive("σ at the forward", local_vol(market.forward(sample), sample)).mean()
    survival = np.exp(-hazard_at_forward(sample).mean() * marks.max())
    mesh = Mesh.build(marks, float(vol), float(survival), p, nodes, steps)
    t = mesh.middles
    spots = market.forward(t)[:, None] * mesh.nodes
    variance = not_negative("σ(S, t)", local_vol(spots, t[:, None])) ** 2
    return StepCoefficients(mesh, np.broadcast_to(variance, spots.shape), hazard_at_forward(t))
