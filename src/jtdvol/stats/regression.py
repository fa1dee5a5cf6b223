"""Ordinary least squares, by statsmodels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from jtdvol.models.arrays import Array


@dataclass(frozen=True)
class Regression:
    """A regression's coefficients by name, and its R². An undefined value is NaN."""

    coefficients: dict[str, float]
    r2: float


def least_squares(y: Array, **regressors: Array) -> Regression:
    """Regress `y` on a constant and `regressors`. The results are NaN unless all `y` are finite."""
    terms = ["constant", *regressors]
    if not np.isfinite(y).all():
        return Regression(dict.fromkeys(terms, np.nan), np.nan)
    design = np.column_stack([np.ones_like(y), *regressors.values()])
    fit = _ols(y, design)
    varies = np.ptp(y) > 1e-12 * np.abs(y).max()
    r2 = float(fit.rsquared) if varies else np.nan
    return Regression(dict(zip(terms, fit.params.tolist(), strict=True)), r2)


def summed_slope(design: Array, y: Array, columns: slice = slice(1, None)) -> tuple[float, Array]:
    """Return the sum of the slopes on `columns`, and each row's contribution to its error.

    Each residual is divided by one less its leverage, as in HC3 standard errors, because least
    squares understates the errors of influential rows.
    """
    fit = _ols(y, design)
    inverse = fit.model.pinv_wexog
    weights, leverage = inverse[columns].sum(0), np.vecdot(design, inverse.T)
    residuals = fit.resid / np.maximum(1 - leverage, 0.05)
    return float(fit.params[columns].sum()), weights * residuals


def _ols(y: Array, design: Array) -> Any:
    """Fit by ordinary least squares. The first column of `design` must be the constant."""
    from statsmodels.regression.linear_model import OLS  # It is slow to load, and loads pandas.

    return OLS(y, design, hasconst=True).fit()
