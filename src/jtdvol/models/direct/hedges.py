"""How CDS and options move with the stock, when σ and f stay as they are at each price."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import SurvivalCurve
from jtdvol.models.solvers.killed.options import StepCoefficients

# Nodes and steps.
FOR_CDS, FOR_OPTIONS = (300, 90), (500, 200)
BASIS_POINT = 1e-4


class CdsHedges(NamedTuple):
    """One value for each contract."""

    spread: Array
    """The par spread, as a decimal."""
    elasticity: Array
    """d log spread / d log stock price."""
    shares: Array
    """To buy, for each unit of currency of protection bought at the par spread."""


class OptionHedges(NamedTuple):
    """For one option bought, in the spot's currency."""

    delta: Array
    gamma: Array
    """The first and second derivatives of its price in the stock's."""
    spread_bp: Array
    """Its gain if f rises so that every CDS spread is about one basis point wider."""
    at_default: Array
    """Its gain if the firm defaults now. A loss is negative."""


def cds_hedges(dynamics: Dynamics, spot: float, legs: CdsLegs, recovery: float) -> CdsHedges:
    solved = dynamics.evolve(mesh := dynamics.mesh(legs.maturities.max(keepdims=True), *FOR_CDS))
    # The equation is linear in the masses, so their derivative in log S evolves as they do.
    start = np.zeros(len(mesh.nodes))
    near = [mesh.start - 1, mesh.start + 1]
    start[near] = np.array([-1, 1]) / np.ptp(np.log(mesh.nodes[near]))
    by_log_spot = solved.from_start(start).sum(1) / solved.masses.sum(1)
    change = dynamics.curve.survival(legs.times) * CubicSpline(mesh.times, by_log_spot)(legs.times)
    protection, annuity = legs.values(dynamics.curve.survival)
    elasticity = -legs.protection_weights @ change / protection
    elasticity -= legs.annuity_weights @ change / annuity
    spread = (1 - recovery) * protection / annuity
    return CdsHedges(spread, elasticity, -elasticity * spread * annuity / spot)


def option_hedges(
    dynamics: Dynamics,
    market: Market,
    strike: Array,
    maturity: Array,
    call: Mask,
    american: Mask,
    recovery: float,
) -> OptionHedges:
    """For vectors of one length."""
    raised = replace(dynamics, curve=_Raised(dynamics.curve, BASIS_POINT / (1 - recovery)))
    values = np.empty((4, len(strike)))
    for expiry in np.unique(maturity):
        own = maturity == expiry
        marks = np.append(market.dividends.times[market.dividends.times < expiry], expiry)
        mesh = dynamics.mesh(marks, *FOR_OPTIONS)
        contracts = market, strike[own], call[own], american[own], np.zeros(1)
        now, wider = (
            StepCoefficients.of(each.evolve(mesh)).values(*contracts)[0]
            for each in (dynamics, raised)
        )
        by_x = CubicSpline(mesh.nodes, now)
        paid = np.where(american[own], market.discount(mesh.times).max(), market.discount(expiry))
        values[:, own] = [
            by_x(1, 1) / market.spot,
            by_x(1, 2) / market.spot**2,
            (wider - now)[mesh.start],
            np.where(call[own], 0, strike[own] * paid) - now[mesh.start],
        ]
    return OptionHedges(*values)


@dataclass(frozen=True, eq=False)
class _Raised:
    """By the credit triangle, a constant added to the hazard shifts every spread alike."""

    curve: SurvivalCurve
    rate: float

    def survival(self, t: ArrayLike) -> Array:
        return self.curve.survival(t) * np.exp(-self.rate * np.asarray(t))

    def hazard(self, t: ArrayLike) -> Array:
        return self.curve.hazard(t) + self.rate
