"""manifest.json: what a run was made from."""

import json
import platform
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jtdvol import __version__
from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import package_hash
from jtdvol.errors import InputError
from jtdvol.files import write_text

FORMAT_VERSION = 1
PACKAGES = (
    *("jinja2", "matplotlib", "numba", "numpy", "pandas", "pyarrow"),
    *("pydantic", "python-calamine", "scipy", "snakemake", "statsmodels"),
)


def write_manifest(results: Results, config: Config) -> None:
    audit = json.loads((results.folder / "audit.json").read_bytes())
    manifest = {
        "format_version": FORMAT_VERSION,
        "source": asdict(results.source),
        "seed": config.seed,
        "code": {"version": __version__, "hash": package_hash()},
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": {name: version(name) for name in PACKAGES},
        "config": config.model_dump(mode="json"),
        "inputs": [
            {key: file[key] for key in ("path", "bytes", "sha256")} for file in audit["files"]
        ],
    }
    write_text(results.folder / "manifest.json", json.dumps(manifest, indent=2) + "\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    try:
        manifest = json.loads(path.read_bytes())
        newer = manifest["format_version"] > FORMAT_VERSION
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder}: holds no manifest.json, so it is not a finished run") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is damaged; run the study again") from None
    if newer:
        raise InputError(f"{path}: was written by a newer jtdvol; upgrade to read it")
    return manifest


def open_run(folder: Path) -> tuple[Results, Config]:
    """A finished run, wherever its folder has been moved to."""
    manifest = read_manifest(folder)
    # The recorded folders are relative to wherever the run was started.
    config = parse_config(
        {k: v for k, v in manifest["config"].items() if k not in ("raw", "results")}
    )
    return Results(folder, config.shards), config
