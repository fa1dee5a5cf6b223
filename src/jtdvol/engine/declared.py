"""The settings that a script declares, as `job(snakemake, reads=["cds", "p"])`.

The workflow reruns a rule when one of them changes, and the script can read no others. So a key
that is forgotten stops the job, and cannot leave a stale result.
"""

import ast
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jtdvol.config import Config

EVERYTHING = "*"


class UndeclaredSetting(Exception):
    """A fault in a script, which no day may be blamed for."""


class _Restricted(Config):
    def __getattr__(self, name: str) -> Any:
        if name in Config.model_fields:
            raise UndeclaredSetting(f"the script reads `{name}`: add it to `reads` in its job(...)")
        raise AttributeError(name)


def restricted(config: Config, reads: Sequence[str]) -> Config:
    """`config` with the top-level keys in `reads` alone."""
    if EVERYTHING in reads:
        return config
    view = _Restricted.model_construct()
    view.__dict__.clear()
    view.__dict__.update({key: getattr(config, key) for key in reads})
    return view


def declared_settings(script: Path, config: Config) -> dict[str, Any]:
    """The values that `script` will be handed, found without running it.

    A script that declares none is taken to read them all.
    """
    declared = [
        ast.literal_eval(node.value)
        for node in ast.walk(ast.parse(script.read_bytes()))
        if isinstance(node, ast.keyword) and node.arg == "reads"
    ]
    return dict(restricted(config, [key for reads in declared or [[EVERYTHING]] for key in reads]))
