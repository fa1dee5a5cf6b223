"""The Snakemake command behind `jtdvol run`."""

import itertools
import sys
from collections.abc import Sequence
from pathlib import Path

from jtdvol.files import project_root


def snakemake_command(flags: Sequence[str], **folders: str | None) -> list[str]:
    root, flags = project_root(), list(flags)
    settings = [f"{key}={_as_path(path)}" for key, path in folders.items() if path is not None]
    given = [i for i, flag in enumerate(flags) if flag in ("--config", "-C")]
    if given:  # a second --config would replace the first
        flags[given[-1] + 1 : given[-1] + 1] = settings
    elif settings:
        flags += ["--config", *settings]
    limits = ("--cores", "-c", "--jobs", "-j", "--profile", "--workflow-profile", "--executor")
    if not any(flag.startswith(limits) for flag in flags):
        flags = ["--cores", "all", *flags]
    profiles = root / "workflow" / "profiles"
    for i, (flag, name) in enumerate(itertools.pairwise(list(flags)), 1):
        if (
            flag in ("--profile", "--workflow-profile")
            and name == "slurm"
            and not Path(name).exists()
        ):
            flags[i] = str(profiles / name)
    return [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile"), *flags]


def _as_path(folder: str) -> str:
    """Snakemake parses values, and would make the folder 007 a number and [a] a list."""
    path = Path(folder).expanduser()
    return str(path) if path.is_absolute() else f"./{path}"
