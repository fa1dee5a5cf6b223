"""All that the workflow takes from Snakemake's internals, which any release may change.

Where a hook is missing, the run goes on with plain jobs and Snakemake's own output.
"""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

# What the top of each job's script imports.
JOB_MODULES = ("snakemake.iocontainers", "snakemake.shell")
HIDDEN_EVENTS = {"workflow_started", "run_info", "resources_info", "progress"}
HIDDEN_EVENTS |= {"job_info", "job_started", "job_finished"}
HIDDEN_LINES = re.compile(
    r"\s*(Building DAG|Using shell|Select jobs|Conda environments: ignored|Complete log"
    r"|Elapsed time|Assuming unrestricted|Updating checkpoint|DAG of jobs will be updated"
    r"|Singularity containers|Job \d+ has been submitted|$)"
)
FAILURE = re.compile(
    r"CalledProcessError|Shutting down|Exiting because a job|At least one job did not complete"
)


class ScriptRule(NamedTuple):
    file: Path
    """The file that defines the rule."""
    script: Path
    add_input: Callable[[Path], None]


class Hooks:
    def __init__(self, workflow: Any, logger: Any) -> None:
        self._workflow, self._logger = workflow, logger
        self._earlier_rules = list(self._get("rules", ()))
        self._is_module = self._get("modifier.base_snakefile", None) is not None

    def _get(self, name: str, otherwise: Any) -> Any:
        try:
            return attrgetter(name)(self._workflow)
        except AttributeError:
            return otherwise

    @property
    def is_dry(self) -> bool:
        return self._get("output_settings.dryrun", _flagged("-n", "--dry-run", "--dryrun"))

    @property
    def is_main(self) -> bool:
        """A cluster's jobs read the Snakefile too."""
        return self._get("is_main_process", not _flagged("--target-jobs"))

    @property
    def is_module(self) -> bool:
        """Whether another workflow has imported this one."""
        return self._is_module

    @property
    def has_prefix(self) -> bool:
        """Whether that workflow moves this one's files with `prefix` or `replace_prefix`."""
        names = "prefix", "_prefix_replacements"
        return any(self._get(f"modifier.path_modifier.{name}", None) for name in names)

    @property
    def deploys_conda(self) -> bool:
        return "conda" in map(str, self._get("deployment_settings.deployment_method", ()))

    def script_rules(self) -> Iterator[ScriptRule]:
        """The rules with a Python script that have been defined since these hooks were made.

        This has no fallback but safety: a job whose rule has no stamp refuses to run.
        """
        for rule in self._get("rules", ()):
            script = str(getattr(rule, "script", None))
            if script.endswith(".py") and not any(rule is other for other in self._earlier_rules):
                folder = Path(file := str(rule.snakefile)).parent
                yield ScriptRule(Path(file), folder / script, partial(_add_input, rule))

    def start_scripts_with(self, python: str) -> None:
        """Unless jobs run elsewhere, or are measured: a benchmark would see only the client."""
        rules = self._get("rules", None)
        measured = rules is None or any(getattr(rule, "benchmark", True) for rule in rules)
        if self._get("local_exec", False) and not measured:
            sys.executable = python

    def shorten_output(
        self, on_job: Callable[[str], None], explained: Callable[[], object]
    ) -> None:
        """Hide the bookkeeping, unless it is asked for. `on_job` hears each job's rule instead.

        Snakemake's account of a failed job is hidden too, if the job has `explained` itself.
        """

        def brief(record: logging.LogRecord) -> bool:
            if (event := str(getattr(record, "event", ""))) == "job_info":
                on_job(getattr(record, "rule_name", ""))
            if (event == "job_error" or FAILURE.search(record.getMessage())) and explained():
                return False
            hidden = event in HIDDEN_EVENTS or HIDDEN_LINES.match(record.getMessage())
            return record.levelno >= logging.WARNING or not hidden

        if not (self._get("output_settings.verbose", True) or self.is_dry):
            self._filter_terminal(brief)

    def silence(self) -> None:
        self._filter_terminal(lambda record: False)

    def _filter_terminal(self, keep: Callable[[logging.LogRecord], bool]) -> None:
        for handler in getattr(self._logger, "handlers", []):
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, keep)


def _add_input(rule: Any, path: Path) -> None:
    rule.input_modifier = rule.input_modifier or rule.output_modifier  # A rule may have no input.
    rule.set_input(stamp=path)


def _flagged(*flags: str) -> bool:
    return any(flag in sys.argv for flag in flags)
