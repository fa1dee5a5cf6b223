"""Compare a run on synthetic data with the true values that the generator saved."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.data.origin import synthetic_marks, true_parameter_files
from jtdvol.stats.regression import least_squares
from jtdvol.studies.common.market import SPOT

ERRORS = (
    *("ticker", "date", "local_vol_median", "local_vol_max", "hazard_median", "hazard_max"),
    *("maturity", "log_maturity", "maturity_true", "log_maturity_true"),
)


def load_truth(raw: Path) -> pd.DataFrame:
    """Return the true parameters of each generated day. The table is empty for real data."""
    days = [day for path in true_parameter_files(raw) for day in json.loads(path.read_bytes())]
    return pd.DataFrame(days)


def is_away(raw: Path) -> bool:
    """Whether this is the misspecified test market, whose σ and f belong to no fitted family."""
    return "p" in _first_day(raw)


def power_caveat(raw: Path) -> str:
    """Say what a synthetic market's spreads can reveal about p, or return "" for real data."""
    if not synthetic_marks(raw):
        return ""
    if "p" in (day := _first_day(raw)):
        return f"This market's spreads were generated with p = {day['p']:g}."
    return "This market's paths were not built with any p, so these numbers say nothing about one."


def _first_day(raw: Path) -> dict[str, Any]:
    files = true_parameter_files(raw)
    return json.loads(files[0].read_bytes())[0] if files else {}


def surface_errors(truth: pd.DataFrame, surfaces: Path, config: Config) -> pd.DataFrame:
    """Return each day's relative errors on the grid, and the fitted and true slopes of log f(t).

    The hazard is compared at the spot, where it means the same whatever `p` the run assumed.
    """
    from jtdvol.data.synthetic.away import AwayDay  # Only this market's scoring needs it.

    true_days = {(row["ticker"], row["date"]): AwayDay(**row) for row in truth.to_dict("records")}
    with surfaces.open("rb") as file:
        grid = pd.read_parquet(file).astype({"date": str})
    rows = []
    for key, surface in grid.groupby(["ticker", "date"]):
        day, by_maturity = true_days[key], surface.drop_duplicates("maturity")
        spots, t = surface.strike.to_numpy() * day.close / SPOT, by_maturity.maturity.to_numpy()
        vol_error = np.abs(
            surface.local_vol / day.local_vol(spots, surface.maturity.to_numpy()) - 1
        )
        hazards = (
            by_maturity.hazard_scale.to_numpy() * SPOT ** config.power(day.ticker),
            day.hazard(day.close, t),
        )
        hazard_error = np.abs(hazards[0] / hazards[1] - 1)
        fits = [least_squares(np.log(h), maturity=t, log_maturity=np.log(t)) for h in hazards]
        slopes = [fit.coefficients[term] for fit in fits for term in ("maturity", "log_maturity")]
        rows.append(
            (
                *key,
                vol_error.median(),
                vol_error.max(),
                np.median(hazard_error),
                hazard_error.max(),
                *slopes,
            )
        )
    return pd.DataFrame(rows, columns=ERRORS)
