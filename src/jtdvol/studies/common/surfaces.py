"""Write either method's surfaces.parquet, a block of whole days at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jtdvol.engine.job import Job
from jtdvol.io.outputs import Output, TickerDay
from jtdvol.io.parquet import Columns, parquet_writer
from jtdvol.studies.common.market import study_grid
from jtdvol.studies.common.results import GridSurface

SurfaceWriter = Callable[[TickerDay, GridSurface, Columns], None]


@contextmanager
def surface_writer(job: Job, output: Output) -> Iterator[SurfaceWriter]:
    """Yield a function that writes a day's surface, with any further columns on the same grid."""
    strike, maturity = study_grid(job.config.grid)

    def columns(surface: GridSurface, others: Columns) -> Columns:
        values = vars(surface) | {"maturity": maturity, "strike": strike, **others}
        values["hazard_scale"] = surface.hazard_scale.repeat(strike.shape[1])
        return {name: column.ravel() for name, column in values.items() if name in output.columns}

    with parquet_writer(
        output.under(job.results.folder), output.names, job.results.source.line
    ) as write:
        yield lambda day, surface, others: write(day, columns(surface, others))
