"""One run as the rules see it: its settings, its folders, and the paths of its files."""

import shlex
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from snakemake.io import report

from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.data.origin import listing, require_folder, true_parameter_files
from jtdvol.data.synthetic.receipts import PREFIX, RATES, edits
from jtdvol.engine import checksums, lock, sources, warm
from jtdvol.engine.hooks import Hooks
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import digest
from jtdvol.errors import InputError, one_line
from jtdvol.io.files import project_root, write_text
from jtdvol.io.outputs import FIGURE_FORMATS, TABLE_FORMATS, Output
from jtdvol.studies.catalogue import all_outputs
from jtdvol.workflow.stamps import Stamps, script_key
from jtdvol.workflow.targets import Targets

SCRIPTS = project_root() / "workflow" / "scripts"
# Each process that parses a file takes up to 600 MB.
INGEST_THREADS, LARGE_FOLDER_BYTES = 16, 20e6
CATEGORIES = {TABLE_FORMATS: "Tables", FIGURE_FORMATS: "Figures"}
NO_CONDA = (
    "--sdm conda is not supported, since the Snakefile itself imports jtdvol. Create and activate "
    "the environment first, as environment.yml describes, and leave the flag out"
)
NO_PREFIX = "a module's prefix would move files that the scripts write; set `results` in its config"


class Plan:
    _open: ClassVar[dict[Path, "Plan"]] = {}

    @classmethod
    def of(cls, hooks: Hooks, values: Mapping[str, Any]) -> "Plan":
        """Each `use rule` statement reads the Snakefile again, and gets the same plan."""
        try:
            if hooks.has_prefix:
                raise InputError(NO_PREFIX)
            if hooks.deploys_conda and not hooks.is_module:
                raise InputError(NO_CONDA)
            settings = parse_config(values)
            folder = settings.results_folder.resolve()
            if folder not in cls._open:
                cls._open[folder] = cls(hooks, settings)
            if cls._open[folder].settings != settings:
                raise InputError(f"{folder}: two modules with different settings would write here")
            return cls._open[folder]
        except (InputError, OSError) as error:
            sys.exit(f"error: {one_line(error)}")

    def __init__(self, hooks: Hooks, settings: Config) -> None:
        self.hooks, self.settings = hooks, settings
        self.results = Results(settings.results_folder, settings.shards)
        self.logs, self.work = self.results.folder / "logs", self.results.work
        may_write = hooks.is_main and not hooks.is_dry
        snapshot = sources.snapshot() if may_write else ""
        if not settings.generates_market:
            require_folder(settings.raw)
        # Taken before anything is planned, and held to the end.
        self._lock = may_write and lock.hold(self.results.lock, self.results.folder)
        if settings.generates_market and may_write:
            # Runs with different results may read one market, but none while another rewrites it.
            path = settings.raw.with_name(f".{settings.raw.name}.lock")
            self._market_lock = lock.hold(path, settings.raw, shared=self._market_is_whole())
        if self._lock:
            write_text(self.work / sources.NAME, snapshot)
        self._raw_files = listing(settings.raw)
        _give_python_a_plain_path()
        # Begun now, so that it loads while Snakemake plans. Another workflow's jobs are not ours.
        self._warm_python = may_write and not hooks.is_module and warm.start()
        self.stamps = Stamps(self.results, settings, hooks.is_main)
        self.targets = Targets(self.results, self.stamps, bool(self._lock))

    @property
    def conda(self) -> str | None:
        """For Snakemake's own report. A workflow that imports this one may deploy its own."""
        return None if self.hooks.is_module else str(project_root() / "environment.yml")

    @property
    def has_truth(self) -> bool:
        return self.settings.generates_market or bool(true_parameter_files(self.settings.raw))

    @property
    def ingest_threads(self) -> int:
        """A small folder is read sooner than another process starts."""
        large = sum(size for _, size, *_ in self._raw_files) > LARGE_FOLDER_BYTES
        return INGEST_THREADS if large else 1

    def files(self, *rules: str) -> list[Path]:
        """The files that these rules always write, for another rule's input."""
        always = (output for rule in rules for output in _declared(rule) if not output.only_when)
        return [self.results.folder / name for output in always for name in output.files]

    def outputs(self, rule: str, conditional: bool = False) -> list[str]:
        """The files that are declared for `rule`, with its exhibits marked for Snakemake's report.

        With `conditional`, those that not every run writes are listed too.
        """
        files: dict[str, str] = {}
        for output in _declared(rule):
            if conditional or not output.only_when:
                files |= {name: str(self.results.folder / name) for name in output.files}
                if category := CATEGORIES.get(output.formats):
                    label = output.path.removeprefix(f"{category.lower()}/").replace("/", ": ")
                    first = output.files[0]
                    files[first] = report(
                        files[first], category=category, labels={"exhibit": label}
                    )
        return list(files.values())

    def records(self, step: str) -> Path:
        """What a step that runs on every day makes of one shard."""
        return self.work / step / "{shard}.jsonl"

    def all_records(self, checkpoints: Any, *steps: str) -> Callable[[Any], list[Path]]:
        """Those of all shards. Which shards have days is known only after the rule `ingest`."""

        def paths(wildcards: Any) -> list[Path]:
            checkpoints.ingest.get()
            shards = self.results.busy_shards
            return [self.results.records_file(step, shard) for step in steps for shard in shards]

        return paths

    def receipt(self, part: str = "{part}") -> Path:
        """It shows that a part of the synthetic market has been made, and by what code."""
        key = script_key(SCRIPTS / "make_market.py", self.settings)
        return self.settings.raw / part / f"{PREFIX}{key}"

    def receipts(self) -> list[Path]:
        generated = self.settings.generates_market
        return [
            self.receipt(part) for part in [*self.settings.synthetic.tickers, RATES] * generated
        ]

    def stamp_rules(self, hooks: Hooks) -> None:
        """Give a stamp to every rule with a script that was defined since `hooks` were made."""
        for rule in hooks.script_rules():
            # A workflow that is imported by its address runs the installed package's scripts.
            script = rule.script if rule.script.is_file() else SCRIPTS / rule.script.name
            if script.stem == "make_market":  # Several results folders share its output.
                continue
            state = self._raw_state() if script.stem == "ingest" else None
            rule.add_input(stamp := self.stamps.add(script, rule.file.stem, state))
            damaged = self._lock and stamp.exists() and checksums.damaged(self.results, script.stem)
            if damaged:
                message = f"{damaged[0]}: is damaged or gone, so {script.stem} will run again"
                print(message, file=sys.stderr)
                stamp.unlink()

    def begin(self) -> None:
        if self._warm_python:
            self.hooks.start_scripts_with(self._warm_python)

    def _market_is_whole(self) -> bool:
        return all(path.exists() for path in self.receipts())

    def _raw_state(self) -> object:
        """Changes when any input does. Generating the synthetic market does not count."""
        if not self.settings.generates_market:
            return self._raw_files
        return self.receipts(), edits(self.settings.raw) if self._market_is_whole() else []


def _declared(rule: str) -> list[Output]:
    if not (found := [output for output in all_outputs() if output.rule == rule]):
        sys.exit(f"error: no study's outputs.py declares an output of the rule {rule}")
    return found


def _give_python_a_plain_path() -> None:
    """Snakemake puts the interpreter's path into shell commands without quotes."""
    if shlex.quote(sys.executable) != sys.executable:
        environment = Path(sys.prefix).resolve()
        link = Path(".snakemake", f"env-{digest(environment)}")
        link.parent.mkdir(exist_ok=True)
        with suppress(FileExistsError):
            link.symlink_to(environment)
        sys.executable = str(link / "bin" / Path(sys.executable).name)
