"""How CDS spreads have moved with the stock, by plain regressions that need no model."""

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
from jtdvol.studies.paper.outputs import DAYS, OBSERVED_ELASTICITIES

HORIZONS = (7, 28, 91)
# Days by which a change's length may miss its horizon, as over a holiday.
SLACK = 3
FEWEST_CHANGES, FEWEST_TERMS = 10, 4


def observed_elasticities(results: Results, settings: CdsSettings, level: float) -> pd.DataFrame:
    """A row for each name, tenor and horizon with enough changes."""
    rows = [
        (ticker, *row)
        for ticker, history in histories(results, DAYS, settings, SPLIT_LIKE)
        for row in name_elasticities(history, level)
    ]
    return pd.DataFrame(rows, columns=OBSERVED_ELASTICITIES.measures)


def name_elasticities(history: History, level: float) -> Iterator[tuple[object, ...]]:
    for tenor, spreads in zip(TENORS, history.log_spreads.T, strict=True):
        quoted = np.flatnonzero(np.isfinite(spreads) & ~history.spike)
        price, log_spread = history.path.log_price[quoted], spreads[quoted]
        doubts = (history.path.doubts + history.switches)[quoted]
        for horizon in HORIZONS if quoted.size > FEWEST_CHANGES else ():
            start, end = windows(history.days[quoted], history.days[0], horizon)
            sound = doubts[start] == doubts[end]
            x, y = (price[end] - price[start])[sound], (log_spread[end] - log_spread[start])[sound]
            if len(x) >= FEWEST_CHANGES and np.ptp(x) > 0:
                found, error, *ends = slope(x, y, level)
                yield tenor, horizon, found, error, len(x), int((~sound).sum()), *ends


def windows(days: np.ndarray, first: int, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """The places in `days` at which changes start and end.

    Time is cut every `horizon` days from `first`, so that all of a name's tenors share their
    periods. Each cut takes the nearest day, and a change is used if both its ends have one.
    """
    cuts = np.arange(first, days[-1] + SLACK + 1, horizon)
    nearest = ((days[1:] + days[:-1]) / 2).searchsorted(cuts)
    found = np.abs(days[nearest] - cuts) <= SLACK
    whole = found[1:] & found[:-1] & (np.abs(np.diff(days[nearest]) - horizon) <= SLACK)
    return nearest[:-1][whole], nearest[1:][whole]


def slope(x: Array, y: Array, level: float) -> tuple[float, float, float, float]:
    """Of y on a constant and x, with its standard error and the ends of its interval."""
    found, influence = summed_slope(np.column_stack([np.ones_like(x), x]), y)
    terms = max(default_cosine_count(len(x)), FEWEST_TERMS)
    error = float(np.sqrt(np.mean((cosine_basis(len(x), terms) @ influence) ** 2)))
    reach = t_critical_value(terms, level) * error
    return found, error, found - reach, found + reach
