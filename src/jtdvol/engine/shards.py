"""Running one per-day step over a shard."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from jtdvol.data.store import count_days, load_days
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Record
from jtdvol.engine.outcome import NOT_REACHED, Stopped


def run_shard(job: Job, step: Callable[..., Any], after: Sequence[str] = ()) -> None:
    """Record `step(day, config, cache, *results)` for each day of the job's shard.

    `results` are the day's from the steps named in `after`. A day that one of them stopped is not
    reached. The records are filed under the name of the step's module, which is its rule's.
    """
    store, shard = job.results.store, job.shard
    rows = zip(load_days(store, shard), *(job.results.read(n, shard) for n in after), strict=True)

    def records() -> Iterator[Record[Any]]:
        for day, *earlier in job.counted(rows, count_days(store, shard)):
            results = [record.result for record in earlier]
            stopped = any(isinstance(result, Stopped) for result in results)
            result = NOT_REACHED if stopped else step(day, job.config, job.cache, *results)
            yield Record(day.ticker, day.date, day.summary, result, job.cache.used)

    job.results.write(step.__module__.rpartition(".")[2], shard, records())
