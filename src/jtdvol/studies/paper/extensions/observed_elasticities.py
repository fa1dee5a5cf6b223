"""Estimate the elasticity of CDS spreads to the stock price, by regressions that need no model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jtdvol.config.method import CdsSettings
from jtdvol.engine.layout import Results
from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import cosine_basis, default_cosine_count, t_critical_value
from jtdvol.stats.regression import summed_slope
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import SPLIT_LIKE, History, histories
from jtdvol.studies.common.time_windows import equal_windows, firm_windows, quoted_days
from jtdvol.studies.paper.outputs import (
    DAYS,
    OBSERVED_ELASTICITIES,
    OBSERVED_ELASTICITIES_BY_PERIOD,
)

HORIZONS = (7, 28, 91)
# A change may be this many days longer or shorter than its horizon, to allow for holidays.
SLACK_DAYS = 3
FEWEST_CHANGES, FEWEST_COSINES = 10, 4


def observed_elasticities(
    results: Results, settings: CdsSettings, level: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each firm, tenor and horizon that has enough observed changes.

    The first table is for the whole sample, and the second has such rows for each period.
    """
    firms = dict(histories(results, DAYS, settings, SPLIT_LIKE))
    run_periods = equal_windows(map(quoted_days, firms.values()))
    rows = [
        (ticker, *row)
        for ticker, history in firms.items()
        for row in name_elasticities(history, level)
    ]
    period_rows = [
        (ticker, *row, *period.dates.values())
        for ticker, history in firms.items()
        for period in firm_windows(quoted_days(history), run_periods)
        for row in name_elasticities(period.cut(history), level)
    ]
    return (
        pd.DataFrame(rows, columns=OBSERVED_ELASTICITIES.measures),
        pd.DataFrame(period_rows, columns=OBSERVED_ELASTICITIES_BY_PERIOD.measures),
    )


def name_elasticities(history: History, level: float) -> Iterator[tuple[object, ...]]:
    for tenor, spreads in zip(TENORS, history.log_spreads.T, strict=True):
        quoted = np.flatnonzero(np.isfinite(spreads) & ~history.spike)
        price, log_spread = history.path.log_price[quoted], spreads[quoted]
        breaks = (history.path.doubts + history.switches)[quoted]
        for horizon in HORIZONS if quoted.size > FEWEST_CHANGES else ():
            start, end = windows(history.days[quoted], history.days[0], horizon)
            unbroken = breaks[start] == breaks[end]
            x, y = (
                (price[end] - price[start])[unbroken],
                (log_spread[end] - log_spread[start])[unbroken],
            )
            if len(x) >= FEWEST_CHANGES and np.ptp(x) > 0:
                elasticity, error, *ends = slope(x, y, level)
                yield tenor, horizon, elasticity, error, len(x), int((~unbroken).sum()), *ends


def windows(days: np.ndarray, first: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions in `days` at which the changes over `horizon` start and end.

    Time is cut every `horizon` days from `first`, so that all of a firm's tenors share their
    periods. Each cut moves to the nearest quoted day, and a change is used only if both of its cuts
    have such a day close by.
    """
    cuts = np.arange(first, days[-1] + SLACK_DAYS + 1, horizon)
    nearest = ((days[1:] + days[:-1]) / 2).searchsorted(cuts)
    has_quote = np.abs(days[nearest] - cuts) <= SLACK_DAYS
    usable = (
        has_quote[1:] & has_quote[:-1] & (np.abs(np.diff(days[nearest]) - horizon) <= SLACK_DAYS)
    )
    return nearest[:-1][usable], nearest[1:][usable]


def slope(x: Array, y: Array, level: float) -> tuple[float, float, float, float]:
    """Regress y on x with a constant. Return the slope, its standard error and its interval."""
    estimate, influence = summed_slope(np.column_stack([np.ones_like(x), x]), y)
    cosine_count = max(default_cosine_count(len(x)), FEWEST_COSINES)
    error = float(np.sqrt(np.mean((cosine_basis(len(x), cosine_count) @ influence) ** 2)))
    half_width = t_critical_value(cosine_count, level) * error
    return estimate, error, estimate - half_width, estimate + half_width
