"""One ticker-day, from files to a fitted model, in one call."""

import datetime as dt
import os
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.config.section import merged
from jtdvol.data.day import MarketDay
from jtdvol.data.store import load_day
from jtdvol.engine.cache import Cache
from jtdvol.engine.manifest import open_run, stored_day
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.errors import InputError
from jtdvol.models.arrays import ModelError
from jtdvol.models.paper.model import CarrMadan
from jtdvol.studies.common.assumed_shape import is_to_be_completed
from jtdvol.studies.common.market import day_market
from jtdvol.studies.common.shape_table import OLDEST_CURVE_DAYS
from jtdvol.studies.direct import collect as direct_days
from jtdvol.studies.paper import collect as paper_days
from jtdvol.studies.paper.one_day import paper_fit

if TYPE_CHECKING:
    from jtdvol.models.direct import CarrMadanDirect


@overload
def fit_day(
    folder: str | os.PathLike[str],
    ticker: str,
    date: str | dt.date,
    *,
    method: Literal["paper"] = ...,
    config: Mapping[str, Any] | None = ...,
) -> CarrMadan: ...


@overload
def fit_day(
    folder: str | os.PathLike[str],
    ticker: str,
    date: str | dt.date,
    *,
    method: Literal["direct"],
    config: Mapping[str, Any] | None = ...,
) -> "CarrMadanDirect": ...


def fit_day(
    folder: str | os.PathLike[str],
    ticker: str,
    date: str | dt.date,
    *,
    method: str = "paper",
    config: Mapping[str, Any] | None = None,
) -> "CarrMadan | CarrMadanDirect":
    """Fit one ticker-day as the study does.

    Args:
        folder: A finished run's results, or a folder of raw files. Nothing is written to it.
        ticker: As in days.csv.
        date: The quote date, as a date or as text such as "2005-11-08".
        method: "paper" for Weibull and VGSSD, or "direct" for the fit straight to the quotes.
        config: Keys of the config file, such as `{"cds": {"recovery": 0.3}}`. They are laid over
            the run's own config, or for a raw folder over the defaults.

    Returns:
        The model in the day's own dollars, with the day's flags as its `notes`. The study's files
        are at a spot of 100, where f(t) is (100 / spot)^-p times this model's.

    Raises:
        InputError: The folder or the config cannot be read, or the day is not there.
        ModelError: The day has no fit. The message is the reason that days.csv would give.
    """
    if method not in ("paper", "direct"):
        raise InputError(f"method = {method!r}: choose 'paper' or 'direct'")
    day, settings = open_day(Path(folder), ticker, date, config)
    return _paper_model(day, settings) if method == "paper" else _direct_model(day, settings)


def _paper_model(day: MarketDay, config: Config) -> CarrMadan:
    credit, smile, surface = paper_fit(day, config, Cache())
    row = paper_days.day_row(config, day.summary, credit, smile, surface, NOT_REACHED)
    if isinstance(credit, Stopped) or isinstance(smile, Stopped) or isinstance(surface, Stopped):
        raise _no_fit(day, row)
    market = replace(day_market(day), dividends=smile.dividends)
    return CarrMadan(
        market, credit.curve, smile.law, config.power(day.ticker), tuple(row["flags"].split())
    )


def _direct_model(day: MarketDay, config: Config) -> "CarrMadanDirect":
    from jtdvol.studies.direct import fit_direct  # loads numba

    found = fit_direct.alone(day, config)
    row = direct_days.day_row(config, day.summary, found)
    if isinstance(found.fit, Stopped):
        raise _no_fit(day, row)
    return replace(found.fit.model, notes=tuple(row["flags"].split()))


def _no_fit(day: MarketDay, row: Mapping[str, Any]) -> ModelError:
    return ModelError(f"{day.ticker} on {day.date}: {row['status']}, {row['reason']}")


def open_day(
    folder: Path, ticker: str, date: str | dt.date, changes: Mapping[str, Any] | None = None
) -> tuple[MarketDay, Config]:
    """The day's quotes, and the config to fit them with."""
    ticker, date, changes = ticker.strip().upper(), _as_date(date), dict(changes or {})
    if (folder / "manifest.json").exists() or (folder / "work" / "ingest").exists():
        if "ingest" in changes:
            raise InputError(f"{folder}: is read already; to change `ingest`, give the raw folder")
        results, recorded = open_run(folder)
        config = parse_config(merged(recorded.model_dump(), changes))
        return stored_day(results, ticker, date), config
    from jtdvol.data.ingest import ingest  # A finished run needs no readers, nor their pandas.

    config = parse_config(changes)

    def read_from(start: dt.date) -> MarketDay:
        with tempfile.TemporaryDirectory(prefix="jtdvol-day-") as scratch:
            store = Path(scratch)
            ingest(folder, store, config.ingest, shards=1, tickers=[ticker], start=start, end=date)
            try:
                return load_day(store, ticker, date)
            except InputError:
                raise InputError(f"{folder}: there are no quotes for {ticker} on {date}") from None

    day = read_from(date)
    if is_to_be_completed(day, config.cds):  # Its shape may come from an earlier day.
        day = read_from(date - dt.timedelta(OLDEST_CURVE_DAYS))
    return day, config


def _as_date(date: str | dt.date) -> dt.date:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)  # also from a datetime or a Timestamp
    try:
        return dt.date.fromisoformat(date)
    except ValueError:
        raise InputError(f"{date!r} is not a date such as 2005-11-08") from None
