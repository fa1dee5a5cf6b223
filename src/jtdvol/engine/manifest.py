"""manifest.json: what a run was made from."""

import datetime as dt
import json
import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jtdvol import __version__
from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.data import store
from jtdvol.data.day import MarketDay
from jtdvol.engine.checksums import damaged
from jtdvol.engine.layout import Results
from jtdvol.engine.provenance import package_hash
from jtdvol.errors import InputError
from jtdvol.io.files import write_text

FORMAT_VERSION = 1
OUT_OF_DATE = "OUT_OF_DATE.txt"
PACKAGES = (
    *("jinja2", "matplotlib", "numba", "numpy", "pandas", "pyarrow"),
    *("pydantic", "python-calamine", "scipy", "snakemake", "statsmodels"),
)


def mark_left_behind(folder: Path, targets: Mapping[str, Iterable[Path]]) -> list[str]:
    """Put a note beside these optional targets' files and nowhere else, and return the notes."""
    for note in folder.glob(f"*/{OUT_OF_DATE}"):
        note.unlink()
    notes = {}
    for target, files in targets.items():
        for name in {path.relative_to(folder).parts[0] for path in files if path.exists()}:
            advice = f"Run the target {target} to update it."
            notes[name] = f"{name}/ is from other data, settings or code. {advice}"
            write_text(folder / name / OUT_OF_DATE, notes[name] + "\n")
    return sorted(notes.values())


def write_manifest(results: Results, config: Config, left_behind: Sequence[str] = ()) -> None:
    """`left_behind` names the optional targets whose files the manifest does not describe."""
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
        "out_of_date": list(left_behind),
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


def stored_day(results: Results, ticker: str, date: dt.date) -> MarketDay:
    """One day of a finished run, from files that are as the run wrote them."""
    names = store.MANIFEST, store.shard_file(store.shard_of(ticker, date, results.shards))
    for path in damaged(results, "ingest", [results.store / name for name in names]):
        raise InputError(f"{path}: is damaged or gone; run the study again, which rebuilds it")
    return store.load_day(results.store, ticker, date)
