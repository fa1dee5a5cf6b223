"""Test whether deep puts move with the CDS spread by as much as the model says.

The model predicts a slope of 1, and markets that are not linked give a slope of 0. Apart from a
constant and the controls for the stock, the regression is

    gain = slope * by_spread + loading * (atm_gain - slope * atm_by_spread).

The bracket is the change in volatility at the money that the spread does not explain. A wider
spread raises that volatility too, so `atm_gain` alone would take credit for part of the spread's
effect, and leave a slope below 1 where the model is true.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import cosine_basis, default_cosine_count, p_value, t_critical_value
from jtdvol.stats.regression import least_squares, summed_slope
from jtdvol.studies.common.names import ALL
from jtdvol.studies.dynamics.horizons import OVERLAP
from jtdvol.studies.dynamics.scores import by_firm

REGRESSORS = ["by_spread", "by_stock", "stock_return", "atm_gain", "atm_by_spread"]
# The regression has five coefficients, and needs at least twice as many observations.
FEWEST_PAIRS = 10
MOST_STEPS, TOLERANCE = 100, 1e-7
COLUMNS = ["ticker", "horizon", "days", "days_shape_assumed", "slope", "low", "high"]
COLUMNS += ["p_value_unlinked", "p_value_model", "reason"]


def put_slopes(put_changes: Path, level: float) -> pd.DataFrame:
    """Give the slope for each firm and horizon, and for all firms together if there are several."""
    rows, firms = list[dict[str, Any]](), []
    for ticker, changes in by_firm(put_changes):
        needed = ["date", "horizon", "cds_shape_assumed", "gain", *REGRESSORS]
        if len(measured := changes.loc[changes.gain.notna(), needed]):
            firms.append(measured)
            rows += _by_horizon(ticker, measured, level)
    if len(firms) > 1:
        rows += _by_horizon(ALL, pd.concat(firms), level)
    return pd.DataFrame(rows, columns=COLUMNS)


def _by_horizon(ticker: str, changes: pd.DataFrame, level: float) -> Iterator[dict[str, Any]]:
    for horizon, pairs in changes.groupby("horizon"):
        counts = {"days": len(pairs), "days_shape_assumed": int(pairs.cds_shape_assumed.sum())}
        estimate = put_slope(pairs, OVERLAP[str(horizon)], level)
        yield {"ticker": ticker, "horizon": horizon} | counts | estimate


def put_slope(pairs: pd.DataFrame, overlap: int, level: float) -> dict[str, Any]:
    """Estimate the slope. Firms share their shocks, so their errors are summed by date."""
    if len(pairs) < FEWEST_PAIRS:
        return {"reason": f"there are fewer than {FEWEST_PAIRS} pairs of days"}
    if not pairs.by_spread.any():
        return {"reason": "the spread never moves"}
    if (linearised := _linearised_at_estimate(pairs)) is None:
        return {"reason": "the spread's effect cannot be told from volatility's"}
    slope, influence = summed_slope(*linearised, slice(1, 2))
    by_date = np.bincount(np.unique(pairs.date, return_inverse=True)[1], influence)
    if not (terms := default_cosine_count(len(by_date) / overlap)):
        return {"slope": slope, "reason": "there are too few dates for an interval"}
    # A few cosines can give a tiny error by luck, while clustering by date ignores dependence
    # through time. So each result is the more cautious of the two, with its degrees of freedom.
    errors = [
        (np.sqrt(np.mean((cosine_basis(len(by_date), terms) @ by_date) ** 2)), terms),
        (np.sqrt(np.sum(by_date**2)), len(by_date) - 1),
    ]
    half_width = max(t_critical_value(freedom, level) * error for error, freedom in errors)
    return {
        "slope": slope,
        "low": slope - half_width,
        "high": slope + half_width,
        "p_value_unlinked": max(p_value(slope / error, n) for error, n in errors),
        "p_value_model": max(p_value((slope - 1) / error, n) for error, n in errors),
        "reason": "",
    }


def _linearised_at_estimate(pairs: pd.DataFrame) -> tuple[Array, Array] | None:
    """Return the design and the response of the last Gauss-Newton step, or None if none is last."""
    gain, by_spread, by_stock, stock_return, atm_gain, atm_by_spread = (
        pairs[["gain", *REGRESSORS]].to_numpy(float).T
    )
    slope = loading = 0.0
    for _ in range(MOST_STEPS):
        response = gain - slope * loading * atm_by_spread
        regressors = {
            "slope": by_spread - loading * atm_by_spread,
            "loading": atm_gain - slope * atm_by_spread,
            "by_stock": by_stock,
            "stock_return": stock_return,
        }
        found = least_squares(response, **regressors).coefficients
        if np.allclose([found["slope"], found["loading"]], [slope, loading], TOLERANCE, TOLERANCE):
            return np.column_stack([np.ones(len(gain)), *regressors.values()]), response
        slope, loading = found["slope"], found["loading"]
    return None
