"""regressions.csv, from every shard's surfaces."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from jtdvol.csvfile import write_csv
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import Stopped
from jtdvol.steps import regress


def write_regressions(job: Job) -> None:
    def records() -> Iterator[Record[regress.Regressions]]:
        for day in job.counted(job.results.merged("recover")):
            if not isinstance(day.result, Stopped):
                fits = regress.run(day, job.config, job.cache, day.result)
                yield replace(day, result=fits, cached=job.cache.used)

    def rows() -> Iterator[dict[str, Any]]:
        for day in job.results.read("regress", 0):
            yield from regress.rows(day, day.result, job.config.r2_threshold)

    job.results.write("regress", 0, records())
    write_csv(job.results.folder / "regressions.csv", regress.COLUMNS, rows())
