"""surfaces.parquet, written a block of whole days at a time."""

import itertools

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.files import atomic
from jtdvol.steps.inputs import study_grid

DAYS_PER_ROW_GROUP = 1000
SURFACE_COLUMNS = ("hazard_scale", "local_vol", "dupire_vol", "default_share")


def write_surfaces(job: Job) -> None:
    strike, maturity = study_grid(job.config.grid)
    numbers = [(name, pa.float64()) for name in ("maturity", "strike", *SURFACE_COLUMNS)]
    schema = pa.schema(
        [("ticker", pa.string()), ("date", pa.date32()), *numbers],
        metadata={"format_version": "1", "source": job.results.source.line},
    )
    days = (day for day in job.results.merged("recover") if not isinstance(day.result, Stopped))
    with (
        atomic(job.results.folder / "surfaces.parquet") as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(
            file, schema, use_dictionary=["ticker", "date", "maturity", "strike"]
        ) as out,
    ):
        while batch := list(itertools.islice(days, DAYS_PER_ROW_GROUP)):
            each = np.arange(len(batch)).repeat(strike.size)
            columns = {
                name: np.ravel([getattr(day.result, name) for day in batch])
                for name in SURFACE_COLUMNS
            }
            columns["hazard_scale"] = columns["hazard_scale"].repeat(strike.shape[1])
            columns |= {
                "ticker": pa.array([day.ticker for day in batch]).take(each),
                "date": pa.array([day.date for day in batch]).take(each),
                "maturity": np.tile(maturity.ravel(), len(batch)),
                "strike": np.tile(strike.ravel(), len(batch)),
            }
            out.write_table(pa.table(columns, schema))
