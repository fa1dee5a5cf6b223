"""One name's forecasts against what was later quoted: the rows of dynamics/errors.csv."""

import datetime as dt
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.arrays import Array
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import History
from jtdvol.studies.dynamics.carry_forward import DynamicDay, Forecasts, Hedged
from jtdvol.studies.dynamics.cds_forecasts import cds_errors
from jtdvol.studies.dynamics.horizons import EPOCH, HORIZONS, later_places
from jtdvol.studies.dynamics.later_quotes import LaterQuotes

Row = dict[str, Any]
RIVALS = {
    "cds": ("no_change", "regression", "model_without_lag"),
    "repricing": ("black_scholes", "no_default"),
    "hedged": ("black_scholes", "no_default"),
}
# A larger gap between the return and the change in the close is a split that the vendor adjusted.
ADJUSTED = 0.05


def forecast_errors(
    ticker: str, history: History, days: dict[dt.date, DynamicDay], quotes: LaterQuotes
) -> Iterator[Row]:
    """For each fitted day and horizon that has a later close."""
    fitted, elasticity = {}, np.full(history.log_spreads.shape, np.nan)
    for date, day in days.items():
        if isinstance(day.hedges, Hedged):
            fitted[place := int(history.days.searchsorted((date - EPOCH).days))] = day
            by_tenor = dict(zip(day.hedges.tenor_months, day.hedges.elasticity, strict=True))
            elasticity[place] = [by_tenor.get(months, np.nan) for months in TENORS.values()]
    later = {horizon: later_places(history.days, horizon) for horizon in HORIZONS}
    by_cds = {horizon: cds_errors(history, elasticity, places) for horizon, places in later.items()}
    for (i, day), horizon in itertools.product(fitted.items(), HORIZONS):
        if (j := later[horizon][i]) < 0:
            continue
        start, end = (EPOCH + dt.timedelta(int(history.days[n])) for n in (i, j))
        label: Row = {"ticker": ticker, "date": start, "horizon": horizon, "later": end}
        own = {name: errors[i] for name, errors in by_cds[horizon].items()}
        yield (
            label
            | {"target": "cds"}
            | _sizes(own, "no later spread of the same contract and stock")
        )
        ahead = _scorable(history, i, j, day.forecasts)
        if isinstance(ahead, Stopped):
            yield from (label | {"target": name, "reason": ahead.reason} for name in [*RIVALS][1:])
            continue
        prices = quotes.prices(ticker, start, end, ahead)
        rows = _option_rows(ahead, (end - start).days, prices, history.close[[i, j]])
        yield from (label | row for row in rows)


def _scorable(
    history: History, i: int, j: int, forecasts: Forecasts | Stopped
) -> Forecasts | Stopped:
    """`forecasts`, unless the options of days `i` and `j` cannot be compared."""
    gap = np.ptp(history.path.log_price[[i, j]] - np.log(history.close[[i, j]]))
    if history.path.doubts[i] != history.path.doubts[j] or gap > ADJUSTED:
        return Stopped("skipped", "the stock may have split")
    if history.wrong_close[[i, j]].any():
        return Stopped("skipped", "a close contradicts the options")
    return forecasts


def _option_rows(forecasts: Forecasts, ahead: int, prices: Array, closes: Array) -> Iterator[Row]:
    """Errors are fractions of the first close."""
    row, gain = forecasts.days_ahead.index(ahead), prices - forecasts.options.price
    models = forecasts.by_model.items()
    errors = {
        "repricing": {name: prices - own.prices[row] for name, own in models},
        "hedged": {name: gain - own.delta * (closes[1] - closes[0]) for name, own in models},
    }
    for target, by_model in errors.items():
        scaled = {name: error / closes[0] for name, error in by_model.items()}
        yield {"target": target} | _sizes(
            scaled, "none of the options has a bid on a later fitted day"
        )


def _sizes(errors: dict[str, Array], otherwise: str) -> Row:
    """Root mean squares on the same quotes, for the forecasts that have any."""
    made = {name: own for name, own in errors.items() if np.isfinite(own).any()}
    common = np.isfinite([errors["model"], *made.values()]).all(0)
    if not common.any():
        return {"reason": otherwise}
    sizes = {
        f"{name}_rmse": float(np.sqrt(np.mean(own[common] ** 2))) for name, own in made.items()
    }
    return sizes | {"quotes": int(common.sum())}
