"""Ordinary least squares, by statsmodels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from jtdvol.models.arrays import Array

if TYPE_CHECKING:
    from jtdvol.models.arrays import Array


@dataclass(frozen=True)
class Regression:
    """The coefficients by name, and R². NaN marks what is undefined."""

    coefficients: dict[str, float]
    r2: float


def least_squares(y: Array, **regressors: Array) -> Regression:
    """`y` on a constant and `regressors`."""
    terms = ["constant", *regressors]
    if not np.isfinite(y).all():
        return Regression(dict.fromkeys(terms, np.nan), np.nan)
    design = np.column_stack([np.ones_like(y), *regressors.values()])
    fit = _ols(y, design)
    varies = np.ptp(y) > 1e-12 * np.abs(y).max()
    r2 = float(fit.rsquared) if varies else np.nan
    return Regression(dict(zip(terms, fit.params.tolist(), strict=True)), r2)


def summed_slope(design: Array, y: Array, columns: slice = slice(1, None)) -> tuple[float, Array]:
    """The sum of the slopes on some `columns`, and each row's part in its error.

    Residuals are enlarged for their leverage, since a fit hugs the rows that matter most to it.
    """
    fit = _ols(y, design)
    inverse = fit.model.pinv_wexog
    weights, leverage = inverse[columns].sum(0), np.vecdot(design, inverse.T)
    residuals = fit.resid / np.maximum(1 - leverage, 0.05)
    return float(fit.params[columns].sum()), weights * residuals


def _ols(y: Array, design: Array) -> Any:
    """The first column of `design` is the constant."""
    from statsmodels.regression.linear_model import OLS  # It is slow to load, and loads pandas.

    return OLS(y, design, hasconst=True).fit()
