import os
import shutil
import subprocess
import sys

import pytest

from jtdvol.io.files import project_root


class Project:
    """A copy of the checkout, under a name with spaces, whose source a test may edit."""

    def __init__(self, folder):
        self.folder = folder
        root, ignore = project_root(), shutil.ignore_patterns("*.egg-info")
        for part in ("src", "workflow", "profiles", "config", "data/published"):
            shutil.copytree(root / part, folder / part, ignore=ignore)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(root / name, folder)
        self.raw, self.results = folder / "my raw 'data' $x", folder / "my results; $y"

    def start(self, *flags, cores=2, preexec_fn=None, **settings):
        settings = {"raw": self.raw, "results": self.results, "shards": 1, **settings}
        config = [f"{key}={value}" for key, value in settings.items() if value is not None]
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "snakemake",
                *map(str, flags),
                f"-c{cores}",
                "--config",
                *config,
            ],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.folder / "src")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=preexec_fn,
        )

    def run(self, *flags, fails=False, **settings):
        for log in self.results.glob("logs/*.log"):
            log.unlink()
        process = self.start(*flags, **settings)
        output = process.communicate()[0]
        assert bool(process.returncode) == fails, output
        return output

    def edit(self, name, old, new):
        """It fails if there is nothing to edit, so that a rename cannot make a test vacuous."""
        text = (self.folder / name).read_text("utf-8")
        assert text.count(old) == 1, f"{name} must have {old!r} once"
        (self.folder / name).write_text(text.replace(old, new), "utf-8")

    def touch_source(self, module):
        text = (self.folder / (name := f"src/jtdvol/{module}")).read_text("utf-8")
        self.edit(name, text, text + "# edited\n")

    def tables(self, results=None):
        results = results or self.results
        files = [*results.glob("*.csv"), *results.glob("*.parquet"), *results.glob("tables/*")]
        return {path.relative_to(results): path.read_bytes() for path in files}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "a checkout")
