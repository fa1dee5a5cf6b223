"""Bounded least squares for models whose every price is a PDE solve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, least_squares

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.interface import VolQuotes
from jtdvol.models.market.cds import Survival
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.grid import TINY, Coefficients, Grid, extrapolate
from jtdvol.models.solvers.diffusion.model import survival_between, time_value_vol

Bounds = Mapping[str, tuple[float, float]]
MAX_STEPS = 60
RECOVERY_BOUNDS = (0.0, 0.95)


class GridErrors(Protocol):
    """A fit's errors, as a function of the σ² and h that it is trying."""

    def __call__(self, coefficients: Coefficients, /, precise: bool = False) -> Array:
        """Model less quote: on the coarsest grid, or extrapolated from two."""


def vol_errors(market: Market, quotes: VolQuotes, fractions: Array) -> Array:
    """Model less quoted volatility. A price at its bound counts as just inside it, not as NaN."""
    ceiling = np.minimum(quotes.strike / market.forward(quotes.maturity), 1) * (1 - 1e-9)
    fractions = np.clip(fractions, TINY, ceiling)
    return time_value_vol(market, quotes.strike, quotes.maturity, fractions) - quotes.vol


def option_errors(market: Market, quotes: VolQuotes) -> GridErrors:
    """The errors in implied volatility against `quotes`, as decimals."""
    # One grid for the whole fit, so that the errors are smooth in the parameters.
    grid = Grid.for_options(float(np.median(quotes.vol)), quotes.maturity)
    where = np.log(quotes.strike / market.forward(quotes.maturity)), quotes.maturity

    def errors(coefficients: Coefficients, /, precise: bool = False) -> Array:
        values = grid.time_values([(1, coefficients)], *where, 1)
        if precise:
            values = extrapolate(values, grid.time_values([(1, coefficients)], *where, 2))
        return vol_errors(market, quotes, values)

    return errors


def cds_errors(quotes: CdsQuotes, vol: float, fit_recovery: bool = False) -> GridErrors:
    """The errors in spread against `quotes`, as decimals. `vol` sets the grid's width.

    With `fit_recovery`, each trial is measured at its own best recovery rate.
    """
    grid = Grid.for_survival(vol, quotes.legs.times.max())
    times = grid.times(1)[0]

    def errors(coefficients: Coefficients, /, precise: bool = False) -> Array:
        odds = grid.default_odds([(1, coefficients)], 1)
        if precise:
            odds = extrapolate(odds, grid.default_odds([(1, coefficients)], 2))
        alive = survival_between(times, odds, quotes.legs.times)
        recovery = best_recovery(quotes, lambda _: alive) if fit_recovery else quotes.recovery
        return replace(quotes, recovery=recovery).errors(lambda _: alive)

    return errors


def best_recovery(quotes: CdsQuotes, survival: Survival) -> float:
    """The recovery rate within `RECOVERY_BOUNDS` that gives the least squared spread errors.

    Protection pays 1 - R, so each error is linear in R and the optimum has a closed form.
    """
    at_zero, at_half = (replace(quotes, recovery=r).errors(survival) for r in (0.0, 0.5))
    slope = 2 * (at_half - at_zero)
    optimum = -float(at_zero @ slope) / max(float(slope @ slope), TINY)
    return float(np.clip(optimum, *RECOVERY_BOUNDS))


def enough(count: int, needed: int, what: str) -> None:
    """Raise `ModelError` if the `count` of `what` is below the number `needed`."""
    if count < needed:
        raise ModelError(f"the fit needs at least {needed} {what}, not {count}")


def minimise(
    errors: Callable[[Array], Array],
    starts: Sequence[ArrayLike],
    bounds: Bounds,
    precise: Callable[[Array], Array] | None = None,
    tolerance: float = 1e-4,
) -> tuple[Array, tuple[str, ...]]:
    """The best fit from `starts`, and notes on it.

    `precise` is a slower version of `errors`. Their difference hardly depends on the parameters,
    so it is measured at the first optimum and added in a second, short search.
    """
    low, high = floats(list(bounds.values())).T

    def search(start: ArrayLike, offset: Array | float = 0.0) -> OptimizeResult:
        return least_squares(
            lambda x: errors(x) + offset,
            np.clip(start, low, high),
            bounds=(low, high),
            ftol=tolerance,
            xtol=1e-6,
            gtol=1e-12,
            max_nfev=MAX_STEPS,
        )

    best = min(map(search, starts), key=lambda result: result.cost)
    if precise is not None:
        best = search(best.x, precise(best.x) - errors(best.x))
    margin = 1e-3 * (high - low)
    binds = (best.x < low + margin) | (best.x > high - margin)
    notes = [f"{name} is at a bound" for name, bound in zip(bounds, binds, strict=True) if bound]
    if not best.success:
        notes.append(f"the fit was still improving after {MAX_STEPS} steps")
    return best.x, tuple(notes)
