"""Compare one firm's forecasts with the later quotes, for the rows of dynamics/errors.csv."""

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
# If the log return and the change in the log close differ by more, the vendor adjusted for a split.
ADJUSTED_SPLIT_GAP = 0.05


def forecast_errors(
    ticker: str, history: History, days: dict[dt.date, DynamicDay], quotes: LaterQuotes
) -> Iterator[Row]:
    """Yield a row for each target, on each fitted day and horizon that has a later close."""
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
        spread_errors = {name: errors[i] for name, errors in by_cds[horizon].items()}
        yield (
            label
            | {"target": "cds"}
            | _rmse_columns(spread_errors, "no later spread of the same contract and stock")
        )
        option_forecasts = _scorable(history, i, j, day.forecasts)
        if isinstance(option_forecasts, Stopped):
            yield from (
                label | {"target": name, "reason": option_forecasts.reason}
                for name in [*RIVALS][1:]
            )
            continue
        prices = quotes.prices(ticker, start, end, option_forecasts)
        rows = _option_rows(option_forecasts, (end - start).days, prices, history.close[[i, j]])
        yield from (label | row for row in rows)


def _scorable(
    history: History, i: int, j: int, forecasts: Forecasts | Stopped
) -> Forecasts | Stopped:
    """Return `forecasts`, or the reason why the options of days `i` and `j` cannot be compared."""
    gap = np.ptp(history.path.log_price[[i, j]] - np.log(history.close[[i, j]]))
    if history.path.doubts[i] != history.path.doubts[j] or gap > ADJUSTED_SPLIT_GAP:
        return Stopped("skipped", "the stock may have split")
    if history.wrong_close[[i, j]].any():
        return Stopped("skipped", "a close contradicts the options")
    return forecasts


def _option_rows(forecasts: Forecasts, ahead: int, prices: Array, closes: Array) -> Iterator[Row]:
    """Score the option prices and the delta hedges, with errors as fractions of the first close."""
    row, gain = forecasts.days_ahead.index(ahead), prices - forecasts.options.price
    models = forecasts.by_model.items()
    errors = {
        "repricing": {name: prices - carried.prices[row] for name, carried in models},
        "hedged": {
            name: gain - carried.delta * (closes[1] - closes[0]) for name, carried in models
        },
    }
    for target, by_model in errors.items():
        scaled = {name: error / closes[0] for name, error in by_model.items()}
        yield {"target": target} | _rmse_columns(
            scaled, "none of the options has a bid on a later fitted day"
        )


def _rmse_columns(errors: dict[str, Array], otherwise: str) -> Row:
    """Return each forecast's root mean square error, on the quotes that they all cover.

    A rival that made no forecast is left out. If no quote remains, `otherwise` is the reason given.
    """
    made = {name: misses for name, misses in errors.items() if np.isfinite(misses).any()}
    common = np.isfinite([errors["model"], *made.values()]).all(0)
    if not common.any():
        return {"reason": otherwise}
    sizes = {
        f"{name}_rmse": float(np.sqrt(np.mean(misses[common] ** 2)))
        for name, misses in made.items()
    }
    return sizes | {"quotes": int(common.sum())}
