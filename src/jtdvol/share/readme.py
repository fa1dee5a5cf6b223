"""The package's README, under the headings of the Social Science Data Editors' template."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from jtdvol.config.run import SYNTHETIC_FOLDER
from jtdvol.download.record import Record
from jtdvol.io.outputs import FIGURE_FORMATS
from jtdvol.share.queries import Repeat
from jtdvol.share.selection import Selection, text_of
from jtdvol.studies.catalogue import all_outputs

TEMPLATE = Path(__file__).with_name("README.md.jinja")


class Exhibit(NamedTuple):
    files: str
    title: str
    rule: str


def readme(
    package: Path,
    manifest: Mapping[str, Any],
    selection: Selection,
    record: Record | None,
    repeats: Sequence[Repeat],
) -> str:
    environment = jinja2.Environment(
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"text": _as_markdown, "word": _as_shell_word}
    raw = Path(manifest["config"]["raw"])
    return environment.from_string(TEMPLATE.read_text("utf-8")).render(
        manifest=manifest,
        raw=raw.as_posix(),
        generated=raw == SYNTHETIC_FOLDER and manifest["source"]["synthetic"],
        targets=selection.targets,
        record=record,
        repeats=repeats,
        downloads=_downloads(record) if record else {},
        others=len(manifest["inputs"]) - sum(bool(p.file) for p in record.pieces) if record else 0,
        has_report=(package / "report.html").exists(),
        exhibits=dict.fromkeys(_exhibits(package, selection.copied)),
    )


def _as_markdown(text: str) -> str:
    return re.sub(r"([\\`*_|\[\]<>&$~#])", r"\\\1", " ".join(text.split()))


def _as_shell_word(text: str) -> str:
    # A new line within it must not end the block of code.
    return shlex.quote(text).replace("\n", "\n    ")


def _downloads(record: Record) -> dict[str, dict[str, Any]]:
    """For each table: its period, its rows, and when it was fetched."""
    tables = {}
    for name in dict.fromkeys(piece.table for piece in record.pieces):
        own = [piece for piece in record.pieces if piece.table == name]
        dates = [str(pick(piece.time for piece in own).date()) for pick in (min, max)]
        tables[name] = {
            "period": f"{min(p.start for p in own)} to {max(p.end for p in own)}",
            "rows": f"{sum(sum(piece.rows.values()) for piece in own):,}",
            "fetched": " to ".join(dict.fromkeys(dates)),
        }
    return tables


def _exhibits(package: Path, copied: Sequence[str]) -> Iterator[Exhibit]:
    for output in all_outputs():
        if output.rule and (name := output.files[0]) in copied:
            title = text_of(package / f"{output.path}.md") if f"{output.path}.md" in copied else ""
            kind = "Figure" if output.formats == FIGURE_FORMATS else "Data"
            yield Exhibit(name, title.partition("\n")[0][2:-2] or kind, output.rule)
    for folder in dict.fromkeys(name.rpartition("/")[0] for name in copied):
        if folder.startswith("papers/"):
            yield Exhibit(f"{folder}/", "A companion paper's own exhibits", "rebuild_paper")
