"""Compare one firm's forecasts with the later quotes, for errors.csv and put_changes.csv."""

import datetime as dt
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from jtdvol.engine.outcome import Stopped
from jtdvol.models.arrays import Array
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import History
from jtdvol.studies.dynamics.carry_forward import DynamicDay, Forecasts, Hedged
from jtdvol.studies.dynamics.cds_forecasts import cds_errors
from jtdvol.studies.dynamics.deep_puts import position
from jtdvol.studies.dynamics.horizons import EPOCH, HORIZONS, LARGE_MOVE, later_places
from jtdvol.studies.dynamics.later_quotes import LaterQuotes, Listing
from jtdvol.studies.dynamics.splits import contracts_show_split

Row = dict[str, Any]
RIVALS = {
    "cds": ("no_change", "regression", "model_without_lag"),
    "repricing": ("black_scholes", "no_default"),
    "hedged": ("black_scholes", "no_default"),
}
# If the log return and the change in the log close differ by more, the vendor adjusted for a split.
ADJUSTED_SPLIT_GAP = 0.05
SPLIT = "the stock may have split"
NO_LATER_SPREAD = "no later spread of the same contract and stock"
NO_LATER_BID = "none of the options has a bid on a later fitted day"
# A standard CDS may roll to a later maturity on the 20th of these months.
ROLL_MONTHS, ROLL_DAY = (3, 6, 9, 12), 20


class Pair(NamedTuple):
    """What is observed between a fitted day and the day that it forecasts."""

    start: dt.date
    end: dt.date
    closes: Array
    log_return: float
    spread_changes: Array
    """The change in the log spread at each of `TENORS`, or NaN if it is not quoted on both days."""
    later: Listing
    obstacle: str
    """The reason why the two days' options cannot be compared, or an empty string."""

    @property
    def ahead(self) -> int:
        return (self.end - self.start).days


def forecast_errors(
    ticker: str, history: History, days: dict[dt.date, DynamicDay], quotes: LaterQuotes
) -> Iterator[tuple[list[Row], Row]]:
    """For each fitted day and horizon that has a later close, yield its rows of the two files."""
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
        first_listing, later_listing = quotes.pair(ticker, start, end)
        closes, log_return = history.close[[i, j]], np.diff(history.path.log_price[[i, j]]).item()
        # A split that the vendor adjusts for is not in the return, so spreads can still be scored.
        adjusted = abs(log_return - np.log(closes[1] / closes[0])) > ADJUSTED_SPLIT_GAP
        unadjusted = not adjusted and contracts_show_split(first_listing, later_listing, log_return)
        obstacle = "a close contradicts the options" if history.wrong_close[[i, j]].any() else ""
        obstacle = SPLIT if adjusted or unadjusted else obstacle
        spread_errors = {name: errors[i] for name, errors in by_cds[horizon].items()}
        pair = Pair(
            start, end, closes, log_return, spread_errors["no_change"], later_listing, obstacle
        )
        cds = {"reason": SPLIT} if unadjusted else _rmse_columns(spread_errors, NO_LATER_SPREAD)
        label: Row = {"ticker": ticker, "date": start, "horizon": horizon, "later": end}
        size = {} if unadjusted else {"large_move": abs(log_return) > LARGE_MOVE[horizon]}
        rows = [{"target": "cds"} | cds, *option_rows(day.forecasts, pair)]
        yield [label | size | row for row in rows], label | put_change(day, pair, elasticity[i])


def option_rows(forecasts: Forecasts | Stopped, pair: Pair) -> Iterator[Row]:
    """Score the option prices and the delta hedges, against the first close and in half spreads."""
    if pair.obstacle or isinstance(forecasts, Stopped):
        reason = pair.obstacle or cast(Stopped, forecasts).reason
        yield from ({"target": target, "reason": reason} for target in ("repricing", "hedged"))
        return
    prices, later_half_spread = pair.later.quotes_of(forecasts.options)
    row, gain = forecasts.days_ahead.index(pair.ahead), prices - forecasts.options.price
    # An error holds the noise of both days' mids, so its unit is the mean of their half spreads.
    half_spread = (forecasts.options.half_spread + later_half_spread) / 2
    half_spread[half_spread <= 0] = np.nan
    models, move = forecasts.by_model.items(), pair.closes[1] - pair.closes[0]
    errors = {
        "repricing": {name: prices - carried.prices[row] for name, carried in models},
        "hedged": {name: gain - carried.delta * move for name, carried in models},
    }
    for target, by_model in errors.items():
        of_close = {name: error / pair.closes[0] for name, error in by_model.items()}
        columns = {"target": target} | _rmse_columns(of_close, NO_LATER_BID)
        if "quotes" in columns:
            in_half_spreads = {name: error / half_spread for name, error in by_model.items()}
            columns["two_sided_quotes"], sizes = _root_mean_squares(in_half_spreads)
            columns |= {f"{name}_half_spreads": size for name, size in sizes.items()}
        yield columns


def _rmse_columns(errors: dict[str, Array], otherwise: str) -> Row:
    """Return the columns of the forecasts' errors, or the reason `otherwise` if there are none."""
    quotes, sizes = _root_mean_squares(errors)
    if not quotes:
        return {"reason": otherwise}
    return {f"{name}_rmse": size for name, size in sizes.items()} | {"quotes": quotes}


def _root_mean_squares(errors: dict[str, Array]) -> tuple[int, dict[str, float]]:
    """Count the quotes that all the forecasts cover, and return each one's error on those.

    A rival that made no forecast is left out.
    """
    made = {name: misses for name, misses in errors.items() if np.isfinite(misses).any()}
    common = np.isfinite([errors["model"], *made.values()]).all(0)
    if not common.any():
        return 0, {}
    sizes = {name: float(np.sqrt(np.mean(misses[common] ** 2))) for name, misses in made.items()}
    return int(common.sum()), sizes


def put_change(day: DynamicDay, pair: Pair, elasticity: Array) -> Row:
    """Set the deep puts' gain beside the gain that the change in the CDS spread predicts.

    The spread is the quoted one nearest a year, and the whole fitted curve is taken to move in
    proportion to it. The later day's assumed spreads are never used: its puts helped to choose
    them, so they would link the two markets by construction.
    """
    if pair.obstacle or isinstance(day.deep_puts, Stopped):
        return {"reason": pair.obstacle or cast(Stopped, day.deep_puts).reason}
    quoted = np.flatnonzero(np.isfinite(pair.spread_changes + elasticity))
    if not quoted.size:
        return {"reason": NO_LATER_SPREAD}
    rolls = (dt.date(pair.end.year, month, ROLL_DAY) for month in ROLL_MONTHS)
    if any(pair.start < roll <= pair.end for roll in rolls):
        return {"reason": "the CDS may have rolled to a later maturity"}
    prices, half_spread = pair.later.quotes_of(day.deep_puts.options)
    held = position(day.deep_puts, pair.ahead, np.where(np.isnan(half_spread), np.nan, prices))
    if held is None:
        return {"reason": "no deep put and its control have bids on a later fitted day"}
    tenor = quoted[np.abs(np.array([*TENORS.values()])[quoted] - 12).argmin()]
    gain, exposure = held.unexplained_gain / pair.closes[0], held.spread_gain / pair.closes[0]
    by_spread = exposure * np.expm1(pair.spread_changes[tenor])
    return {
        "tenor": [*TENORS][tenor],
        "cds_shape_assumed": day.shape_assumed,
        "puts": held.puts,
        "gain": gain[0],
        "by_spread": by_spread[0],
        "by_stock": exposure[0] * np.expm1(elasticity[tenor] * pair.log_return),
        "stock_return": pair.log_return,
        "atm_gain": gain[1],
        "atm_by_spread": by_spread[1],
    }
