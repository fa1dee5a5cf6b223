"""Step 5: each day's regressions for Tables 4 and 5."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.arrays import Array
from jtdvol.steps.inputs import SPOT, study_grid
from jtdvol.steps.results import GridSurface, Regression

if TYPE_CHECKING:
    from jtdvol.config.method import GridSettings
    from jtdvol.engine.cache import TickerDay


class Specification(NamedTuple):
    table: int
    description: str
    terms: tuple[str, str, str]


_IN_STRIKE = ("constant", "log_strike", "log_maturity")
# Table 4 cannot be what its caption says, so it is run as described and in two other readings.
SPECIFICATIONS = {
    "log_share": Specification(4, "log default share on log(K/100), as in the text", _IN_STRIKE),
    "log_vol_ratio": Specification(4, "log(Dupire / local volatility) on log K", _IN_STRIKE),
    "printed_share": Specification(4, "share as printed (half), not logged, on log K", _IN_STRIKE),
    "log_hazard": Specification(5, "log f(t)", ("constant", "maturity", "log_maturity")),
}
TERMS = ("constant", "log_strike", "maturity", "log_maturity")
COLUMNS = ("ticker", "date", "specification", *TERMS, "r2", "kept")


Regressions = dict[str, Regression]
"""By specification."""


def run(surface: GridSurface, grid: GridSettings) -> Regressions | Stopped:
    """Not cached, since a lookup would cost as much."""
    return attempt(regress, surface, grid)


def regress(surface: GridSurface, grid: GridSettings) -> Regressions:
    strike, t = study_grid(grid)
    years, log_strike, log_t = t[:, 0], np.log(strike.ravel()), np.log(t.ravel())
    share = surface.default_share.ravel()
    # A hazard of zero has no log. `least_squares` then reports that there is no fit.
    with np.errstate(divide="ignore", invalid="ignore"):
        log_share, log_hazard = np.log(share), np.log(surface.hazard_scale)
    vol_ratio = (surface.dupire_vol / surface.local_vol).ravel()
    in_strike = {"log_strike": log_strike, "log_maturity": log_t}
    return {
        "log_share": least_squares(
            log_share, log_strike=log_strike - np.log(SPOT), log_maturity=log_t
        ),
        "log_vol_ratio": least_squares(np.log(vol_ratio), **in_strike),
        "printed_share": least_squares(share / 2, **in_strike),
        "log_hazard": least_squares(log_hazard, maturity=years, log_maturity=np.log(years)),
    }


def least_squares(y: Array, **regressors: Array) -> Regression:
    """`y` on a constant and `regressors`."""
    terms = ["constant", *regressors]
    if not np.isfinite(y).all():
        return Regression(dict.fromkeys(terms, np.nan), np.nan)
    design = np.column_stack([np.ones_like(y), *regressors.values()])
    coefficients = np.linalg.lstsq(design, y)[0]
    varies = np.ptp(y) > 1e-12 * np.abs(y).max()
    r2 = float(1 - np.var(y - design @ coefficients) / np.var(y)) if varies else np.nan
    return Regression(dict(zip(terms, coefficients.tolist(), strict=True)), r2)


def rows(
    day: TickerDay, fits: Regressions | Stopped, r2_threshold: float
) -> Iterator[dict[str, Any]]:
    """One day's lines of regressions.csv."""
    for name in SPECIFICATIONS:
        fit = Regression({}, np.nan) if isinstance(fits, Stopped) else fits[name]
        yield {
            "ticker": day.ticker,
            "date": day.date,
            "specification": name,
            **fit.coefficients,
            "r2": fit.r2,
            "kept": fit.r2 > r2_threshold,
        }
