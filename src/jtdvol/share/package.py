"""`jtdvol share`: the package is built beside its place, and appears whole or not at all."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import yaml

from jtdvol.download.plan import FILE_PATTERN
from jtdvol.download.record import NAME, Record
from jtdvol.engine.manifest import read_manifest
from jtdvol.errors import InputError
from jtdvol.io.csvfile import write_csv
from jtdvol.io.files import write_text
from jtdvol.share import report
from jtdvol.share.queries import find_record, raw_folders, write_queries
from jtdvol.share.readme import readme
from jtdvol.share.selection import STALE, UNKNOWN, LeftOut, Selection, copy_allowed, text_of

UNMARKED = "does not mark where its quotes are; run the study again with this release"
SHOWN = 20


def share(results: Path, folder: Path, raw: Path | None = None) -> str:
    """Write the package of the run in `results` to `folder`, and return an account of it.

    `raw` is the folder that the run read, if it is no longer where the run found it.
    """
    manifest = read_manifest(results)
    place = folder.resolve()
    for source in (results, *([raw] if raw else raw_folders(results, manifest))):
        if place.is_relative_to(source.resolve()):
            raise InputError(f"{folder}: lies inside {source}; give a folder elsewhere")
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder}: is not an empty folder; remove it, or give another")
    record = find_record(results, manifest, raw)
    place.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".share-", dir=place.parent) as scratch:
        (package := Path(scratch, "package")).mkdir()
        selection = _build(results, package, manifest, record)
        files = sum(path.is_file() for path in package.rglob("*"))
        if place.exists():  # It may be the working folder, which must stay the same one.
            for path in package.iterdir():
                shutil.move(path, place)
        else:
            package.rename(place)
    lines = [f"Wrote {files} files to {folder}. Complete the TODOs in its README.md."]
    if not record and any(Path(file["path"]).match(FILE_PATTERN) for file in manifest["inputs"]):
        lines.append(f"It has no queries, since the run's {NAME} was not found; give --raw FOLDER.")
    return "\n".join([*lines, *_account(selection.left_out)]) + "\n"


def _build(
    results: Path, package: Path, manifest: dict[str, Any], record: Record | None
) -> Selection:
    page = text_of(path) if (path := results / "report.html").exists() else ""
    selection = copy_allowed(results, package, manifest)

    # The authors' own paths would name them to a referee, and lead nowhere on another machine.
    config = manifest["config"]
    folders = {"raw": f"data/raw/{_raw_name(manifest)}", "results": None}
    changed = {key: (config[key], value) for key, value in folders.items()}
    manifest = manifest | {"config": config | folders}
    if report.has_marks(page):
        write_text(
            package / "report.html", report.without_quotes(page, results, selection, changed)
        )
    elif page:
        selection.left_out.append(LeftOut("report.html", "", UNMARKED))

    settings = {key: value for key, value in config.items() if key not in folders}
    texts = {
        "manifest.json": json.dumps(manifest, indent=2) + "\n",
        "config.yaml": yaml.safe_dump(settings, sort_keys=False, default_flow_style=None),
        "requirements.txt": "".join(f"{n}=={v}\n" for n, v in manifest["packages"].items()),
        "inputs.sha256": "".join(f"{f['sha256']}  {f['path']}\n" for f in manifest["inputs"]),
    }
    for name, text in texts.items():
        write_text(package / name, text)
    write_csv(package / "left_out.csv", LeftOut._fields, map(LeftOut._asdict, selection.left_out))
    repeats = write_queries(record, package) if record else []
    write_text(package / "README.md", readme(package, manifest, selection, record, repeats))
    return selection


def _raw_name(manifest: dict[str, Any]) -> str:
    """The name that the tables quote, which for a link or for `.` is not the config's."""
    line, opening = manifest["source"]["line"], "Data: the files in the folder "
    quoted = line.removeprefix(opening).removesuffix(".") if line.startswith(opening) else ""
    return quoted or Path(manifest["config"]["raw"]).name


def _account(left_out: list[LeftOut]) -> list[str]:
    """What a user would not expect to be left out is spelled out."""
    columns = sum(bool(item.column) for item in left_out)
    lines = [
        f"Left out {len(left_out) - columns} files or folders and {columns} columns, "
        "which left_out.csv lists with the reasons."
    ]
    odd = dict.fromkeys(
        f"  {item.file.partition('/')[0]}/: it {STALE}"
        if item.reason == STALE
        else f"  {item.file}{f', column {item.column}' * bool(item.column)}: {item.reason}"
        for item in left_out
        if item.reason in (UNKNOWN, STALE, UNMARKED)
    )
    more = [f"  and {len(odd) - SHOWN} more"] * (len(odd) > SHOWN)
    return [*lines, *list(odd)[:SHOWN], *more]
