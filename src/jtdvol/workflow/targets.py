"""Which optional studies are asked for, which are current, and so what the report shows.

Nothing here reads the command line. A target is asked for when Snakemake evaluates its input, which
it does under whatever name another workflow has given the rule.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from jtdvol.engine import checksums
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import PACKAGE, digest, file_hash, package_hash
from jtdvol.io.files import write_text
from jtdvol.studies.catalogue import OPTIONAL, STUDIES, Entry, period_outputs
from jtdvol.studies.common.outputs import MANIFEST, REPORT
from jtdvol.workflow.stamps import Stamps

PAGE_STAMP = "page"


class Targets:
    def __init__(self, results: Results, stamps: Stamps, may_write: bool) -> None:
        self._results, self._stamps, self._may_write = results, stamps, may_write
        self._asked: set[str] = set()
        self._current: dict[str, bool] = {}
        self._tell_jobs()

    def files(self, study: str) -> Callable[[Any], list[Path]]:
        """The input of the target that builds `study`: its files, and those that it builds on."""

        def paths(wildcards: Any) -> list[Path]:
            names = {study, *STUDIES[study].builds_on}
            self._asked |= names
            self._tell_jobs()
            finished = [self._finished(entry) for entry in OPTIONAL if entry.name in names]
            # Named here, a file that has been deleted is made again.
            written = [path for name in sorted(names) for path in self._written(STUDIES[name])]
            return [*written, *finished]

        return paths

    def report_inputs(self, wildcards: Any) -> list[Path]:
        finished = [self._finished(study) for study in OPTIONAL if study.name in self._asked]
        return [*self._written(STUDIES["paper"]), *finished, self._page_stamp()]

    def study_inputs(self, wildcards: Any) -> list[Path]:
        """What must be there before a study counts as finished."""
        return [*self._written(STUDIES[wildcards.study]), *self._stamps.of_studies(wildcards.study)]

    def shown(self, wildcards: Any = None) -> list[str]:
        """An optional target is shown if it is current, but built only if it is asked for."""
        return [s.target for s in OPTIONAL if self._is_shown(s)]

    def left_behind(self, wildcards: Any, resources: Any) -> list[str]:
        """The optional targets that have files from other data, settings or code.

        Here and below, `resources` makes Snakemake wait until the job starts, and ignore changes.
        """
        hidden = [study for study in OPTIONAL if study.target not in self.shown()]
        return [s.target for s in hidden if any(path.exists() for path in self._written(s))]

    def outdated(self, wildcards: Any, resources: Any) -> list[Path]:
        """What a new stamp makes untrue: that its study is finished, and that the run is whole."""
        files = checksums.lists(self._results, wildcards.name)
        if study := self._stamps.study_of(wildcards.name):
            files += (self._results.finished / study).glob("*")
        if wildcards.name == PAGE_STAMP or not self._page_stamp().exists():
            files += [*self._whole_run, *self._results.folder.glob("days/*-????-??-??.p??")]
        return files

    @property
    def _whole_run(self) -> list[Path]:
        return [output.under(self._results.folder) for output in (REPORT, MANIFEST)]

    def _written(self, study: Entry) -> list[Path]:
        always = [output for output in study.outputs if output.rule and not output.only_when]
        # The rules for periods are defined, and so have stamps, only if the config names some.
        periods = [output for output in period_outputs() if output.rule in self._stamps.paths]
        expected = always + [output for output in periods if output in study.outputs]
        return [self._results.folder / name for output in expected for name in output.files]

    def _finished(self, study: Entry) -> Path:
        """Its name covers the study's own rules, and all those that it builds on.

        The rules for periods are left out, so that new periods outdate no study that ignores them.
        """
        unread = {REPORT.rule, *(output.rule for output in period_outputs())}
        stamps = self._stamps.of_studies(study.name, *study.builds_on)
        names = [path.name for path in stamps if path.parent.name not in unread]
        return self._results.finished / study.name / digest(names)

    def _is_shown(self, study: Entry) -> bool:
        return study.name in self._asked or self._is_current(study)

    def _is_current(self, study: Entry) -> bool:
        """As the run found it, so that the answer does not change while jobs run."""
        if study.name not in self._current:
            finished, written = self._finished(study), self._written(study)
            needed = [finished, *written, *self._stamps.of_studies(study.name)]
            self._current[study.name] = (
                all(path.exists() for path in needed)
                and all(path.stat().st_mtime <= finished.stat().st_mtime for path in written)
                and all(self._is_shown(s) for s in OPTIONAL if s.name in study.builds_on)
            )
        return self._current[study.name]

    def _page_stamp(self) -> Path:
        """The report and the manifest describe every rule, and all of the code."""
        templates = (PACKAGE / "report" / "page").glob("report.*")
        stamps = sorted(path.name for path in self._stamps.paths.values())
        key = digest(self.shown(), stamps, package_hash(), sorted(map(file_hash, templates)))
        return self._stamps.path(PAGE_STAMP, key)

    def _tell_jobs(self) -> None:
        """A job on a cluster cannot see the targets of the run that submitted it."""
        if self._may_write:
            targets = sorted({STUDIES[name].target for name in self._asked})
            write_text(self._results.targets_file, " ".join(targets))
