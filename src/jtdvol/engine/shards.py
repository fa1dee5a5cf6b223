"""Running one per-day step over a shard."""

import datetime as dt
from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any

from jtdvol.data.store import count_days
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import NOT_REACHED, Stopped


def run_shard(
    job: Job,
    step: Callable[..., Any],
    after: Sequence[str] = (),
    only: Container[tuple[str, dt.date]] | None = None,
    **more: Any,
) -> None:
    """Record `step(day, config, cache, *results)` for each day of the job's shard.

    `results` are the day's from the steps named in `after`. A day that one of them stopped is not
    reached. The records are filed under the name of the step's module, which is its rule's.
    With `only`, other tickers and dates get no record. `more` goes to the step.
    """
    store, shard = job.results.store, job.shard
    rows = job.results.days_with(shard, *after)

    def records() -> Iterator[Record[Any]]:
        for day, *earlier in job.counted(rows, count_days(store, shard)):
            if only is not None and (day.ticker, day.date) not in only:
                continue
            results = [record.result for record in earlier]
            stopped = any(isinstance(result, Stopped) for result in results)
            result = NOT_REACHED if stopped else step(day, job.config, job.cache, *results, **more)
            yield Record(day.ticker, day.date, day.summary, result, job.cache.used, job.has_faults)

    job.results.write(step.__module__.rpartition(".")[2], shard, records())
