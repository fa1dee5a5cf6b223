"""One day's model, carried forward to a later time and stock price."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from jtdvol.models.arrays import Array
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.surface import LocalVol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.solvers.killed.options import StepCoefficients
from jtdvol.models.solvers.tree import european_vols, quoted_prices

NODES, STEPS = 200, 40
BUMP = 0.005


@dataclass(frozen=True, eq=False)
class Carried:
    delta: Array
    """Of each option, today."""
    prices: Array
    """A row for each later time."""


def carry_model(stock: Stock, options: OptionChain, times: Array, spots: Array) -> Carried:
    """σ and f stay as they are at each price and date. `times` increase, and precede expiry."""
    market, dynamics = stock.market, stock.dynamics
    mesh = dynamics.mesh(np.append(times, options.maturity), NODES, STEPS)
    table, at = StepCoefficients.of(dynamics.evolve(mesh)), np.append(0.0, times)
    places = np.append(1.0, spots / market.forward(times))
    values = np.empty((len(at), len(mesh.nodes), len(options)))
    for expiry in np.unique(options.maturity):
        expiring = options.where(chosen := options.maturity == expiry)
        contracts = expiring.strike, expiring.call, expiring.american
        values[..., chosen] = table.until(expiry, STEPS / 2).values(market, *contracts, at)
    lines = [CubicSpline(mesh.nodes, rows) for rows in values]
    coarse = np.array([line(x) for line, x in zip(lines, places, strict=True)])
    coarse /= market.discount(at)[:, None]
    # Only the change is taken from this mesh, so that its error mostly cancels.
    return Carried(lines[0](1, 1) / market.spot, stock.prices(options) + coarse[1:] - coarse[0])


def vegas(stock: Stock, options: OptionChain) -> Array:
    """Each option's derivative in the log of σ, when σ rises in proportion at all prices and times.

    The survival curve stays as it is. Black-Scholes's vega would overstate a deep put's, since much
    of that put's value comes from default and not from volatility.
    """
    dynamics, vol = stock.dynamics, stock.dynamics.vol
    raised = replace(dynamics, vol=_RaisedVol(vol.basis, vol.coefficients, vol.tail))
    mesh, values = dynamics.mesh(options.maturity, NODES, STEPS), np.empty((2, len(options)))
    for row, each in zip(values, (dynamics, raised), strict=True):
        table = StepCoefficients.of(each.evolve(mesh))
        for expiry in np.unique(options.maturity):
            expiring = options.where(chosen := options.maturity == expiry)
            contracts = expiring.strike, expiring.call, expiring.american, np.zeros(1)
            by_node = table.until(expiry, STEPS / 2).values(stock.market, *contracts)[0]
            row[chosen] = by_node[mesh.start]
    return (values[1] - values[0]) / BUMP


class _RaisedVol(LocalVol):
    def __call__(self, x: Array, t: Array) -> Array:
        return (1 + BUMP) * super().__call__(x, t)


def carry_black(market: Market, options: OptionChain, times: Array, spots: Array) -> Carried:
    """Black-Scholes, with early exercise, at each option's own volatility today, or else NaN."""
    vol = european_vols(market, options)
    known, vol = np.where(vol > 0, 1, np.nan), np.where(vol > 0, vol, 1.0)
    down, up = (
        quoted_prices(replace(market, spot=market.spot * (1 + bump)), options, vol)
        for bump in (-BUMP, BUMP)
    )
    prices = []
    for t, spot in zip(times, spots, strict=True):
        left = np.unique(options.maturity) - t
        rates, dividends = (
            Curve(left, (curve.integral(left + t) - curve.integral(t)) / left, stepwise=True)
            for curve in (market.rates, market.dividends)
        )
        later = replace(options, maturity=options.maturity - t)
        prices.append(quoted_prices(Market(spot, rates, dividends), later, vol))
    return Carried(known * (up - down) / (2 * BUMP * market.spot), known * np.array(prices))
