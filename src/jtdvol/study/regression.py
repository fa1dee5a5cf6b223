"""Step 5: each day's regressions for Tables 4 and 5."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.study.fitted import SPOT, SURFACE_COLUMNS, study_grid
from jtdvol.study.outcome import Record, ok

if TYPE_CHECKING:
    from jtdvol.config import Config, GridSettings
    from jtdvol.study.cache import Cache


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


def run(done: Record, config: Config, cache: Cache) -> Record:
    surface = {name: np.array(done["surface"][name]) for name in SURFACE_COLUMNS}
    return cache.call(done, regress, surface, config.grid)


def regress(surface: dict[str, Array], grid: GridSettings) -> Record:
    strike, t = study_grid(grid)
    years, log_strike, log_t = t[:, 0], np.log(strike.ravel()), np.log(t.ravel())
    share = surface["default_share"]
    # A hazard of zero has no log. `least_squares` then reports that there is no fit.
    with np.errstate(divide="ignore", invalid="ignore"):
        log_share, log_hazard = np.log(share), np.log(surface["hazard_scale"])
    vol_ratio = surface["dupire_vol"] / surface["local_vol"]
    return ok(
        log_share=least_squares(log_share, log_strike - np.log(SPOT), log_t),
        log_vol_ratio=least_squares(np.log(vol_ratio), log_strike, log_t),
        printed_share=least_squares(share / 2, log_strike, log_t),
        log_hazard=least_squares(log_hazard, years, np.log(years)),
    )


def least_squares(y: Array, *regressors: Array) -> list[float | None]:
    """The constant, the slopes and R². None marks what is undefined."""
    if not np.isfinite(y).all():
        return [None] * (len(regressors) + 2)
    design = np.column_stack([np.ones_like(y), *regressors])
    coefficients = np.linalg.lstsq(design, y)[0]
    varies = np.ptp(y) > 1e-12 * np.abs(y).max()
    r2 = float(1 - np.var(y - design @ coefficients) / np.var(y)) if varies else None
    return [*coefficients.tolist(), r2]


def rows(done: Record, record: Record, r2_threshold: float) -> Iterator[Record]:
    """One day's lines of regressions.csv."""
    for name, specification in SPECIFICATIONS.items():
        *coefficients, r2 = record.get(name, [None] * 4)
        yield {
            "ticker": done["ticker"],
            "date": done["date"],
            "specification": name,
            **dict(zip(specification.terms, coefficients, strict=True)),
            "r2": r2,
            "kept": r2 is not None and r2 > r2_threshold,
        }
