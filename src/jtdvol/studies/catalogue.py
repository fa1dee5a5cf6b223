"""The studies: which target builds each, what it builds on, and what it writes."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

from jtdvol.io.outputs import WITH_PERIODS, Output


@dataclass(frozen=True)
class Entry:
    name: str
    """Of its folder here, and of its file in workflow/rules."""
    target: str
    """The Snakemake target that builds it. `all` is the default."""
    builds_on: tuple[str, ...]
    """The studies whose results it needs. Its target builds those too."""

    @cached_property
    def outputs(self) -> list[Output]:
        """Every `Output` in its module `outputs`, alone or in a tuple, in the order written."""
        declared = vars(import_module(f"jtdvol.studies.{self.name}.outputs")).values()
        groups = (value if isinstance(value, tuple) else (value,) for value in declared)
        return [value for group in groups for value in group if isinstance(value, Output)]


STUDIES = {
    study.name: study
    for study in (
        Entry("common", "all", ()),
        Entry("paper", "all", ("common",)),
        Entry("direct", "direct", ("common", "paper")),
        Entry("dynamics", "dynamics", ("common", "paper", "direct")),
        Entry("robustness", "robustness", ("common", "paper")),
        Entry("comparison", "compare", ("common", "paper")),
        Entry("companions", "papers", ("common", "paper")),
    )
}
OPTIONAL = [study for study in STUDIES.values() if study.target != "all"]


def all_outputs() -> list[Output]:
    return [output for study in STUDIES.values() for output in study.outputs]


def period_outputs() -> list[Output]:
    """The outputs that exist only if the config names some periods. No other study reads them."""
    return [output for output in all_outputs() if output.only_when == WITH_PERIODS]
