"""Leverage and asset volatility from options: the fit that both closed-form models share."""

from collections.abc import Callable

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.interface import Observations
from jtdvol.models.solvers.diffusion.fitting import enough, minimise, vol_errors
from jtdvol.models.solvers.diffusion.model import TimeValueModel

# Options pin down the stock's volatility and say little of leverage, so the fit moves those two.
BOUNDS = {"the stock's volatility": (0.01, 8.0), "the debt's share of the firm": (0.001, 0.99)}


def fit_leverage(
    observed: Observations, model: Callable[[float, float], TimeValueModel]
) -> tuple[float, float, tuple[str, ...]]:
    """The asset volatility and debt with which `model` best fits the volatilities, and notes.

    The debt is per share, in the unit of the spot. Raises `ModelError` with fewer than two quotes.
    """
    market, quotes = observed.market, observed.options
    enough(len(quotes), len(BOUNDS), "option quotes")

    def firm(x: Array) -> tuple[float, float]:
        vol, share = map(float, x)
        return vol * (1 - share), market.spot * share / (1 - share)

    def errors(x: Array) -> Array:
        fractions = model(*firm(x))._fractions(quotes.strike, quotes.maturity)
        return vol_errors(market, quotes, fractions)

    starts = [[np.median(quotes.vol), share] for share in (0.3, 0.8)]
    best, notes = minimise(errors, starts, BOUNDS, tolerance=1e-8)
    return *firm(best), notes
