"""One ticker-day, from files to a fitted model, in one call."""

import datetime as dt
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.config.section import merged
from jtdvol.data.day import MarketDay
from jtdvol.data.store import load_day
from jtdvol.engine.cache import Cache
from jtdvol.engine.manifest import open_run
from jtdvol.errors import InputError
from jtdvol.models.arrays import ModelError
from jtdvol.models.carr_madan import CarrMadan
from jtdvol.steps.inputs import day_market
from jtdvol.steps.one_day import paper_fit
from jtdvol.steps.results import CreditFit, SmileFit


def fit_day(
    folder: str | os.PathLike[str],
    ticker: str,
    date: str | dt.date,
    *,
    config: Mapping[str, Any] | None = None,
) -> CarrMadan:
    """Fit one ticker-day as the study does.

    Args:
        folder: A finished run's results, or a folder of raw files. Nothing is written to it.
        ticker: As in days.csv.
        date: The quote date, as a date or as text such as "2005-11-08".
        config: Keys of the config file, such as `{"cds": {"recovery": 0.3}}`. They are laid over
            the run's own config, or for a raw folder over the defaults.

    Returns:
        The model in the day's own dollars. The study's files are at a spot of 100, where f(t) is
        (100 / spot)^-p times this model's.

    Raises:
        InputError: The folder or the config cannot be read, or the day is not there.
        ModelError: The day has no fit. The message is the reason that days.csv would give.
    """
    day, settings = open_day(Path(folder), ticker, date, config)
    fit = paper_fit(day, settings, Cache())
    if stopped := fit.stopped:
        raise ModelError(f"{day.ticker} on {day.date}: {stopped.status}, {stopped.reason}")
    assert isinstance(fit.credit, CreditFit)
    assert isinstance(fit.smile, SmileFit)
    notes = (*fit.credit.flags, *fit.smile.flags, *day.flags)
    return CarrMadan(day_market(day), fit.credit.curve, fit.smile.law, settings.p, notes)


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
        return load_day(results.store, ticker, date), config
    from jtdvol.data.ingest import ingest  # A finished run needs no readers, nor their pandas.

    config = parse_config(changes)
    with tempfile.TemporaryDirectory(prefix="jtdvol-day-") as scratch:
        ingest(
            folder, Path(scratch), config.ingest, shards=1, tickers=[ticker], start=date, end=date
        )
        try:
            return load_day(Path(scratch), ticker, date), config
        except InputError:
            raise InputError(f"{folder}: there are no quotes for {ticker} on {date}") from None


def _as_date(date: str | dt.date) -> dt.date:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)  # also from a datetime or a Timestamp
    try:
        return dt.date.fromisoformat(date)
    except ValueError:
        raise InputError(f"{date!r} is not a date such as 2005-11-08") from None
