"""surfaces.parquet, written a block of whole days at a time."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.engine.cache import TickerDay
from jtdvol.engine.job import Job
from jtdvol.files import atomic
from jtdvol.steps.inputs import study_grid
from jtdvol.steps.results import GridSurface

DAYS_PER_ROW_GROUP = 1000
SURFACE_COLUMNS = ("hazard_scale", "local_vol", "dupire_vol", "default_share")
T = TypeVar("T")


def write_surfaces(job: Job, path: Path, days: Iterable[tuple[TickerDay, GridSurface]]) -> None:
    strike, maturity = study_grid(job.config.grid)

    def columns(surface: GridSurface) -> dict[str, np.ndarray]:
        values = {name: getattr(surface, name).ravel() for name in SURFACE_COLUMNS}
        values["hazard_scale"] = surface.hazard_scale.repeat(strike.shape[1])
        return values | {"maturity": maturity.ravel(), "strike": strike.ravel()}

    numbers = [(name, pa.float64()) for name in ("maturity", "strike", *SURFACE_COLUMNS)]
    write_days_as_parquet(path, numbers, job.results.source.line, days, columns)


def write_days_as_parquet(
    path: Path,
    fields: Sequence[tuple[str, Any]],
    source: str,
    days: Iterable[tuple[TickerDay, T]],
    columns: Callable[[T], Mapping[str, np.ndarray]],
) -> None:
    """The ticker, the date and `fields`, which `columns` gives for a day. NaN becomes null."""
    schema = pa.schema(
        [("ticker", pa.string()), ("date", pa.date32()), *fields],
        metadata={"format_version": "1", "source": source},
    )
    repeated = ["ticker", "date", "maturity", "strike", "dropped_by"]
    rows = ((day.ticker, day.date, columns(result)) for day, result in days)
    with (
        atomic(path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(file, schema, use_dictionary=repeated) as out,
    ):
        while batch := list(itertools.islice(rows, DAYS_PER_ROW_GROUP)):
            tickers, dates, values = zip(*batch, strict=True)
            each = np.arange(len(batch)).repeat([len(day[fields[0][0]]) for day in values])
            table = {"ticker": pa.array(tickers).take(each), "date": pa.array(dates).take(each)}
            for name, kind in fields:
                joined = np.concatenate([day[name] for day in values])
                table[name] = pa.array(joined, kind, from_pandas=True)
            out.write_table(pa.table(table, schema))
