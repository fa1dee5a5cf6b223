"""surfaces.parquet, written a block of whole days at a time."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.engine.cache import TickerDay
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.files import atomic
from jtdvol.steps.inputs import study_grid
from jtdvol.steps.results import GridSurface

DAYS_PER_ROW_GROUP = 1000
SURFACE_COLUMNS = ("hazard_scale", "local_vol", "dupire_vol", "default_share")
Columns = Mapping[str, np.ndarray]
SurfaceWriter = Callable[[TickerDay, GridSurface, Columns], None]


def write_surfaces(job: Job) -> None:
    with surface_writer(job, job.results.folder / "surfaces.parquet") as write:
        for day in job.results.merged("recover"):
            if not isinstance(day.result, Stopped):
                write(day, day.result, {})


@contextmanager
def surface_writer(job: Job, path: Path, more: Sequence[str] = ()) -> Iterator[SurfaceWriter]:
    """The writer takes a day, its surface, and the columns named in `more` on the same grid."""
    strike, maturity = study_grid(job.config.grid)

    def columns(surface: GridSurface, others: Columns) -> Columns:
        values = vars(surface) | {"maturity": maturity, "strike": strike, **others}
        values["hazard_scale"] = surface.hazard_scale.repeat(strike.shape[1])
        return {name: column.ravel() for name, column in values.items()}

    numbers = [(name, pa.float64()) for name in ("maturity", "strike", *SURFACE_COLUMNS, *more)]
    with parquet_writer(path, numbers, job.results.source.line) as write:
        yield lambda day, surface, others: write(day, columns(surface, others))


@contextmanager
def parquet_writer(
    path: Path, fields: Sequence[tuple[str, Any]], source: str
) -> Iterator[Callable[[TickerDay, Columns], None]]:
    """Takes a day's `fields` at a time, and puts its ticker and date in front. NaN becomes null."""
    schema = pa.schema(
        [("ticker", pa.string()), ("date", pa.date32()), *fields],
        metadata={"format_version": "1", "source": source},
    )
    batch: list[tuple[str, dt.date, Columns]] = []

    def flush() -> None:
        tickers, dates, values = zip(*batch, strict=True)
        each = np.arange(len(batch)).repeat([len(day[fields[0][0]]) for day in values])
        table = {"ticker": pa.array(tickers).take(each), "date": pa.array(dates).take(each)}
        for name, kind in fields:
            joined = np.concatenate([day[name] for day in values])
            table[name] = pa.array(joined, kind, from_pandas=True)
        out.write_table(pa.table(table, schema))
        batch.clear()

    def write(day: TickerDay, columns: Columns) -> None:
        batch.append((day.ticker, day.date, columns))
        if len(batch) == DAYS_PER_ROW_GROUP:
            flush()

    repeated = ["ticker", "date", "maturity", "strike", "dropped_by"]
    with (
        atomic(path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(file, schema, use_dictionary=repeated) as out,
    ):
        yield write
        if batch:
            flush()
