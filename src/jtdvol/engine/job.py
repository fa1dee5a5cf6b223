"""What every rule's script needs: the config, a log, and errors as one line."""

import sys
import time
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from jtdvol.config import Config
from jtdvol.engine import checksums, sources
from jtdvol.engine.cache import Cache
from jtdvol.engine.declared import restricted
from jtdvol.engine.layout import Results
from jtdvol.engine.outcome import recorded_faults
from jtdvol.errors import InputError, one_line

PROGRESS_SECONDS = 15.0
Row = TypeVar("Row", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Job:
    config: Config
    results: Results
    cache: Cache
    log_file: Path
    source: sources.Watch
    shard: int = 0
    faults: list[str] = field(default_factory=list)
    """The tracebacks of unexpected exceptions that have not been logged yet."""

    @property
    def has_faults(self) -> bool:
        """Whether the day that `counted` is now passing through has met one."""
        return bool(self.faults)

    def log_faults(self, place: str) -> None:
        for text in self.faults:
            self.log(f"An unexpected error {place}:\n{text}")
        self.faults.clear()

    def log(self, message: str) -> None:
        with self.log_file.open("a", encoding="utf-8") as file:
            file.write(message + "\n")

    def say(self, message: str) -> None:
        """Log `message`, and show it on the terminal too."""
        sys.stderr.write(f"[{self.log_file.stem}] {message}\n")
        self.log(message)

    def counted(
        self, days: Iterable[Row], total: int | None = None, unit: str = "days"
    ) -> Iterator[Row]:
        """Pass through rows that begin with a day, show progress, and log what the cache had.

        A day counts as computed if anything was computed for it.
        """
        counts = {"computed": 0, "reused": 0, "not reached": 0}
        shown, faulted = time.monotonic(), 0
        for number, day in enumerate(days, 1):
            before = self.cache.computed
            self.cache.used = []
            yield day
            faulted += self.has_faults
            self.log_faults(f"on {day[0].ticker} {day[0].date}")
            touched = "reused" if self.cache.used else "not reached"
            counts["computed" if self.cache.computed > before else touched] += 1
            if time.monotonic() - shown > PROGRESS_SECONDS:
                self.say(f"{number} of {total} {unit}" if total else f"{number} {unit} so far")
                shown = time.monotonic()
        self.log(f"{unit}: " + ", ".join(f"{n} {what}" for what, n in counts.items()))
        if faulted:
            self.say(
                f"{faulted} {unit} met an unexpected error, which is logged in {self.log_file}"
            )


@contextmanager
def job(
    snakemake: Any, *, reads: Sequence[str], lane: str = "study", stamped: bool = True
) -> Iterator[Job]:
    """`reads` lists, as a literal, the top-level config keys that the script uses, or "*".

    A rule that can run while the study's own steps do needs a cache `lane` of its own. Only a
    rule that notices changes in some other way may say that it is not `stamped`.
    """
    config = Config.model_validate(snakemake.config)
    results = Results(config.results_folder, config.shards)
    log_file, shard = Path(snakemake.log[0]), int(getattr(snakemake.wildcards, "shard", 0))
    source = sources.Watch(results.work / sources.NAME)
    cache = Cache(results.cache, shard, results.shards, lane, source.check_if_more_is_loaded)
    current = Job(restricted(config, reads), results, cache, log_file, source, shard)
    try:
        current.log_file.write_text("")
        checksums.forget(results, log_file.stem)
        source.check_if_more_is_loaded()
        if stamped:
            _require_stamp(snakemake, results)
        with recorded_faults() as faults:
            current = replace(current, faults=faults)
            try:
                yield current
            finally:
                current.log_faults("in this job")
        source.check()
        checksums.record(results, log_file.stem, map(Path, getattr(snakemake, "output", [])))
    except KeyboardInterrupt:
        raise SystemExit(1) from None
    except (InputError, OSError) as error:
        # The disk may be too full to log to. The terminal has the line by then.
        with suppress(OSError):
            current.say(f"error: {one_line(error)}")
        raise SystemExit(1) from None
    except Exception:
        with suppress(OSError), current.log_file.open("a", encoding="utf-8") as file:
            traceback.print_exc(file=file)
        raise


def _require_stamp(snakemake: Any, results: Results) -> None:
    """A rule without one would ignore changes to its code and settings. A script that is run by
    hand has no inputs at all."""
    inputs = getattr(snakemake, "input", None)
    if inputs is not None and not any(Path(p).parents[1:2] == (results.stamps,) for p in inputs):
        raise InputError(
            f"the rule {snakemake.rule} would not notice a change to its code or settings; define "
            "it in a file of workflow/rules that is included above the line "
            "plan.stamp_rules(hooks) in workflow/Snakefile"
        )
