"""regressions.csv, from every shard's surfaces."""

from collections.abc import Iterator
from typing import Any

from jtdvol.csvfile import write_csv
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.steps import regress


def write_regressions(job: Job) -> None:
    def rows() -> Iterator[dict[str, Any]]:
        for day in job.results.merged("recover"):
            if not isinstance(day.result, Stopped):
                fits = regress.run(day.result, job.config.grid)
                yield from regress.rows(day, fits, job.config.r2_threshold)

    write_csv(job.results.folder / "regressions.csv", regress.COLUMNS, rows())
