"""Running one per-day step over a shard."""

from collections.abc import Callable, Iterator, Sequence

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.data.store import count_days, load_days
from jtdvol.study.cache import Cache
from jtdvol.study.job import Job
from jtdvol.study.outcome import NOT_REACHED, Record

Step = Callable[[MarketDay, Record, Config, Cache], Record]
"""From a day, and the records of earlier steps by name, to this step's record."""


def label(day: MarketDay) -> Record:
    return {"ticker": day.ticker, "date": day.date.isoformat()}


def run_shard(job: Job, shard: int, name: str, step: Step, after: Sequence[str] = ()) -> None:
    """Apply `step` to each day on which all the steps in `after` succeeded."""
    store = job.results.store
    rows = zip(load_days(store, shard), *(job.results.read(n, shard) for n in after), strict=True)

    def records() -> Iterator[Record]:
        for day, *earlier in job.counted(rows, count_days(store, shard)):
            done = label(day) | dict(zip(after, earlier, strict=True))
            reached = all(record["status"] == "ok" for record in earlier)
            record = step(day, done, job.config, job.cache) if reached else NOT_REACHED
            yield label(day) | record | {"cached": job.cache.used}

    job.results.write(name, shard, records())
