"""How a rule learns that its code or its settings have changed.

Snakemake does not notice an edit to an imported module. So each script's rule gets one more input,
its stamp: an empty file whose name is a hash of the script, all that the script imports, and the
settings that it reads. A param would serve too, but only through the `.snakemake` folder of one
working directory, whereas a stamp travels with the results.
"""

import time
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from jtdvol.config import Config
from jtdvol.engine.declared import declared_settings
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import code_hash, digest, file_hash
from jtdvol.io.files import project_root, write_text

RUN_BEGAN = Path(".snakemake", "jtdvol-began")


def script_key(script: Path, config: Config) -> str:
    """A hash of a script, all that it imports, and the settings that it declares."""
    return digest(code_hash(script), declared_settings(script, config))


class Stamps:
    def __init__(self, results: Results, config: Config, is_main: bool) -> None:
        self._results, self._config = results, config
        published = sorted((project_root() / "data" / "published").rglob("*.csv"))
        self._published = digest(sorted(map(file_hash, published)))
        self._studies: dict[str, str] = {}
        self.paths: dict[str, Path] = {}
        """By the name of the script."""
        if is_main:
            write_text(RUN_BEGAN, str(time.time_ns()))

    def add(self, script: Path, study: str, state: object = None) -> Path:
        """The stamp of a script of `study`. It also changes with `state`."""
        key = digest(script_key(script, self._config), self._published, state)
        self._studies[script.stem] = study
        self.paths[script.stem] = self.path(script.stem, key)
        return self.paths[script.stem]

    def path(self, name: str, key: str) -> Path:
        return self._results.stamps / name / key

    def of_studies(self, *names: str) -> list[Path]:
        return sorted(self.paths[name] for name, study in self._studies.items() if study in names)

    def study_of(self, name: str) -> str:
        return self._studies.get(name, "")

    def trigger(self, wildcards: Any) -> str:
        """Snakemake makes a missing file on the way to a target only if it has a newer input."""
        present = self.path(wildcards.name, wildcards.key).exists()
        return ancient(str(RUN_BEGAN)) if present else str(RUN_BEGAN)
