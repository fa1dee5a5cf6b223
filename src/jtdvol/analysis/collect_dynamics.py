"""From the carried days' records to the files of dynamics/, a name at a time."""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from jtdvol.analysis.history import ANY_SPLIT, TENORS, History, histories
from jtdvol.analysis.score_cds import cds_errors
from jtdvol.csvfile import csv_writer
from jtdvol.data.horizons import EPOCH, HORIZONS, later_places
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import Stopped
from jtdvol.models.arrays import Array
from jtdvol.steps.carry_forward import DynamicDay, Forecasts, Hedged

Row = dict[str, Any]
RIVALS = {
    "cds": ("no_change", "regression", "model_without_lag"),
    "repricing": ("black_scholes", "no_default"),
    "hedged": ("black_scholes", "no_default"),
}
ELASTICITY_COLUMNS = ("ticker", "date", "tenor", "elasticity", "shares", "reason")
PUT_COLUMNS = (
    *("ticker", "date", "maturity", "moneyness", "implied", "bound"),
    *("cds", "largest_recovery", "reason"),
)
ERROR_COLUMNS = (
    *("ticker", "date", "horizon", "later", "target", "quotes"),
    *(f"{name}_rmse" for name in ("model", *RIVALS["cds"], *RIVALS["hedged"])),
    "reason",
)
NO_DEEP_PUT = "no deep put has a bid, so there is only a bound"
# A larger gap between the return and the change in the close is a split that the vendor adjusted.
ADJUSTED = 0.05


def write_dynamics(job: Job) -> None:
    folder = job.results.folder / "dynamics"
    known = dict(histories(job.results, ANY_SPLIT))
    quotes = _LaterQuotes(job.results.folder / "direct" / "quotes.parquet")
    reasons: Counter[str] = Counter()
    with (
        csv_writer(folder / "elasticities.csv", ELASTICITY_COLUMNS) as elasticities,
        csv_writer(folder / "puts.csv", PUT_COLUMNS) as puts,
        csv_writer(folder / "errors.csv", ERROR_COLUMNS) as errors,
    ):
        records = job.results.merged("carry_forward")
        for ticker, own in itertools.groupby(records, attrgetter("ticker")):
            days = list(own)
            puts(_labelled(day) | _put_row(day.result) for day in days)
            elasticities(_labelled(day) | row for day in days for row in _hedge_rows(day.result))
            scored = _scores(ticker, known[ticker], days, quotes) if ticker in known else []
            for row in scored:
                errors([row])
                reasons[row.get("reason", "scored")] += 1
    for reason, count in reasons.most_common():
        job.log(f"{count} {reason}")


def _labelled(day: Record[Any]) -> Row:
    return {"ticker": day.ticker, "date": day.date}


def _put_row(day: DynamicDay) -> Row:
    if isinstance(day.puts, Stopped):
        return {"reason": day.puts.reason}
    row = asdict(day.puts) | {"cds": day.cds_default, "largest_recovery": day.largest_recovery}
    return row | {"reason": NO_DEEP_PUT * bool(np.isnan(day.puts.implied))}


def _hedge_rows(day: DynamicDay) -> Iterator[Row]:
    if isinstance(hedges := day.hedges, Stopped):
        yield from [{"reason": hedges.reason}] * (hedges.status == "failed")
        return
    for months, elasticity, shares in zip(*vars(hedges).values(), strict=True):
        tenor = f"{months:g}M" if months % 12 else f"{months / 12:g}Y"
        yield {"tenor": tenor, "elasticity": elasticity, "shares": shares}


def _scores(
    ticker: str, history: History, days: list[Record[Any]], quotes: "_LaterQuotes"
) -> Iterator[Row]:
    """For each fitted day and horizon that has a later close."""
    fitted = {
        int(history.days.searchsorted((day.date - EPOCH).days)): day.result
        for day in days
        if isinstance(day.result.hedges, Hedged)
    }
    elasticity = np.full(history.log_spreads.shape, np.nan)
    for i, day in fitted.items():
        own = dict(zip(day.hedges.tenor_months, day.hedges.elasticity, strict=True))
        elasticity[i] = [own.get(months, np.nan) for months in TENORS.values()]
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
        if reason := _why_not_options(history, i, j, day.forecasts):
            rows: Iterable[Row] = [{"target": name, "reason": reason} for name in [*RIVALS][1:]]
        else:
            prices = quotes.prices(ticker, start, end, day.forecasts)
            rows = _option_rows(day.forecasts, (end - start).days, prices, history.close[[i, j]])
        yield from (label | row for row in rows)


def _why_not_options(history: History, i: int, j: int, forecasts: Forecasts | Stopped) -> str:
    if isinstance(forecasts, Stopped):
        return forecasts.reason
    gap = np.diff(history.path.log_price[[i, j]] - np.log(history.close[[i, j]]))
    if history.path.doubts[i] != history.path.doubts[j] or abs(gap) > ADJUSTED:
        return "the stock may have split"
    return "a close contradicts the options" * bool(history.wrong_close[[i, j]].any())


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


class _LaterQuotes:
    """Reads quotes.parquet forwards, and keeps only the days that may yet be asked for."""

    def __init__(self, path: Path) -> None:
        self._days = self._read(path)
        self._held: dict[tuple[str, dt.date], dict[str, Array]] = {}
        self._last = "", dt.date.min

    def prices(self, ticker: str, start: dt.date, end: dt.date, forecasts: Forecasts) -> Array:
        """The mids or last prices on `end` of the options of `start`, or NaN. Ask in order."""
        self._held = {key: day for key, day in self._held.items() if key > (ticker, start)}
        while self._last < (ticker, end) and (found := next(self._days, None)):
            self._last = found[0]
            if self._last > (ticker, start):
                self._held[self._last] = found[1]
        options, day = forecasts.options, self._held.get((ticker, end))
        if day is None:
            return np.full(len(options), np.nan)
        price = np.where((day["bid"] <= 0) | (day["bid"] > day["ask"]), np.nan, day["price"])
        contracts = _contracts(day["maturity"], day["strike"], day["call"], (end - start).days)
        listed = dict(zip(contracts, price.tolist(), strict=True))
        wanted = _contracts(options.maturity, options.strike, options.call, 0)
        return np.array([listed.get(contract, np.nan) for contract in wanted])

    @staticmethod
    def _read(path: Path) -> Iterator[tuple[tuple[str, dt.date], dict[str, Array]]]:
        names = ["maturity", "strike", "call", "bid", "ask", "price"]
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, ["ticker", "date", *names])
                columns = {name: table[name].to_numpy() for name in names}
                keys = table.group_by(["ticker", "date"], use_threads=False).aggregate(
                    [([], "count_all")]
                )
                first = 0
                for ticker, date, count in sorted(zip(*keys.to_pydict().values(), strict=True)):
                    yield (ticker, date), {n: v[first : first + count] for n, v in columns.items()}
                    first += count


def _contracts(
    maturity: Array, strike: Array, call: Array, ahead: int
) -> Iterator[tuple[Any, ...]]:
    days = np.round(365 * maturity).astype(int) + ahead
    return zip(days.tolist(), strike.tolist(), call.tolist(), strict=True)
