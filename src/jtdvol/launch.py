"""The Snakemake command behind `jtdvol run`."""

import itertools
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from jtdvol.io.files import project_root

# --config, or -C after any short flags that take no value, and a setting that is joined to it.
CONFIG_FLAG = re.compile(r"--config(?:=(.*))?|-[npkfFt]*C=?(.*)", re.DOTALL)


def snakemake_command(flags: Sequence[str], **folders: str | None) -> list[str]:
    """The command that runs the workflow with the user's `flags`, and `folders` as settings."""
    root, flags = project_root(), list(flags)
    end = flags.index("--") if "--" in flags else len(flags)
    settings = [f"{key}={_as_text(path)}" for key, path in folders.items() if path is not None]
    # Snakemake keeps only the last --config, so that one repeats the settings of all.
    if settings := [*settings, *_settings(flags[:end])]:
        flags[end:end] = ["--config", *settings]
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


def _settings(flags: list[str]) -> Iterator[str]:
    """The `key=value` of every config flag, however it is spelled."""
    for index, flag in enumerate(flags):
        if found := CONFIG_FLAG.fullmatch(flag):
            if joined := found[1] or found[2]:
                yield joined
            else:
                yield from itertools.takewhile(lambda f: not f.startswith("-"), flags[index + 1 :])


def _as_text(folder: str) -> str:
    """`folder` in a form that Snakemake, which reads a setting as YAML, takes letter for letter.

    Bare, 007 would become a number, `a: b` a mapping and `pull #2` the word pull.
    """
    path = Path(folder).expanduser()
    text = str(path) if path.is_absolute() else f"./{path}"
    if text.isprintable() and not re.search(r""": | #|[: '"]$""", text):
        return text
    escaped = "".join(c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    # Snakemake strips quotes from both ends of a value, so a tag opens it and a comment ends it.
    return f'!!str "{escaped}" #'
