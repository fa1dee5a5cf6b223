"""Section 5 and Tables 4 and 5: run each day's regressions of the default share and of f(t).

The regressions are cheap, so they are not cached.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jtdvol.stats.regression import Regression, least_squares
from jtdvol.studies.common.market import SPOT, study_grid
from jtdvol.studies.common.results import GridSurface

if TYPE_CHECKING:
    from jtdvol.config.method import GridSettings
    from jtdvol.io.outputs import TickerDay


class Specification(NamedTuple):
    table: int
    description: str
    terms: tuple[str, str, str]


_TABLE4_TERMS = ("constant", "log_strike", "log_maturity")
# Table 4's constant is positive, which is impossible for the log of a share. We therefore run the
# regression that the text describes, and two others that could have given the printed numbers.
SPECIFICATIONS = {
    "log_share": Specification(4, "log default share on log(K/100), as in the text", _TABLE4_TERMS),
    "log_vol_ratio": Specification(4, "log(Dupire / local volatility) on log K", _TABLE4_TERMS),
    "printed_share": Specification(
        4, "share as printed (half), not logged, on log K", _TABLE4_TERMS
    ),
    "log_hazard": Specification(5, "log f(t)", ("constant", "maturity", "log_maturity")),
}
TERMS = ("constant", "log_strike", "maturity", "log_maturity")

Regressions = dict[str, Regression]
"""One day's regressions, keyed by the name of their specification."""


def regress(surface: GridSurface, grid: GridSettings) -> Regressions:
    strike, t = study_grid(grid)
    years, log_strike, log_t = t[:, 0], np.log(strike.ravel()), np.log(t.ravel())
    share = surface.default_share.ravel()
    # A hazard of zero has no log. `least_squares` then reports that there is no fit.
    with np.errstate(divide="ignore", invalid="ignore"):
        log_share, log_hazard = np.log(share), np.log(surface.hazard_scale)
    vol_ratio = (surface.dupire_vol / surface.local_vol).ravel()
    regressors = {"log_strike": log_strike, "log_maturity": log_t}
    return {
        "log_share": least_squares(
            log_share, log_strike=log_strike - np.log(SPOT), log_maturity=log_t
        ),
        "log_vol_ratio": least_squares(np.log(vol_ratio), **regressors),
        "printed_share": least_squares(share / 2, **regressors),
        "log_hazard": least_squares(log_hazard, maturity=years, log_maturity=np.log(years)),
    }


def rows(day: TickerDay, fits: Regressions, r2_threshold: float) -> Iterator[dict[str, Any]]:
    """Yield one day's rows of regressions.csv."""
    for name in SPECIFICATIONS:
        fit = fits[name]
        yield {
            "ticker": day.ticker,
            "date": day.date,
            "specification": name,
            **fit.coefficients,
            "r2": fit.r2,
            "kept": fit.r2 > r2_threshold,
        }
