"""Copying the tables, figures and logs that are declared as shared, and listing all else."""

import csv
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from jtdvol.errors import InputError
from jtdvol.io.outputs import FEWEST_SHARED_DAYS, TABLE_FORMATS, Output, Shared, Withheld
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.catalogue import OPTIONAL, STUDIES
from jtdvol.studies.common.outputs import LOGS, MANIFEST, REPORT
from jtdvol.studies.paper.outputs import DAYS

UNKNOWN = "is not known to be safe"
STALE = "may be out of date; run its target again with this release"
GIVES_SPREADS = "gives the spreads of a day that has only one or two"
REWRITTEN = (REPORT.path, MANIFEST.path)
# A log's lines of counts. An error's line may quote a cell, and any decimal number may be a price.
_WORDS = r"(?:(?!\d[.,]\d\d?\b|\d\.\d).)*"
LOG_LINE = re.compile(
    r"\w+: \d+ computed, \d+ reused, \d+ not reached|\d+ of \d+ \w+|\d+ \w+ so far"
    r"|(?!error: ).+: [\d,]+ rows of [a-z-]+(, from the cache)?"
    r"|[\d,]+ ticker-days; [\d,]+ rows dropped or merged, as audit.txt explains"
    r"|generated \S+ from seed \d+|\d+ claims, \d+ figures"
    rf"|\d+ [a-z]{_WORDS}|missing: {_WORDS}"
)


class LeftOut(NamedTuple):
    file: str
    column: str
    """Empty if the whole file is left out."""
    reason: str


@dataclass
class Selection:
    copied: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    """The optional targets that the report shows."""


def copy_allowed(results: Path, package: Path, manifest: Mapping[str, Any]) -> Selection:
    """Copy what the studies' declarations allow, of the targets that the manifest describes."""
    selection = Selection(targets=current_targets(results, manifest))
    days = _Days(DAYS.under(results))
    incomplete: set[str] = set()
    # A table's CSV comes before its other forms, which depend on it.
    for name in sorted(_names(results, results), key=lambda name: not name.endswith(".csv")):
        source, stem = results / name, name.rpartition(".")[0]
        target, outputs = _declarations(name)
        if target not in (*selection.targets, "all"):
            reason = STALE
        else:
            reason = days.objection(outputs[0], results) if outputs else UNKNOWN
        if not reason and stem in incomplete and outputs[0].formats == TABLE_FORMATS:
            reason = "may show a column that its CSV has lost"
        if reason:
            selection.left_out.append(LeftOut(name, "", reason))
            continue
        selection.copied.append(name)
        if outputs[0] is LOGS:
            _copy_log(source, _ready(package / name))
        elif name.endswith(".csv"):
            lost = _copy_columns(source, _ready(package / name), outputs, days)
            selection.left_out += [LeftOut(name, *pair) for pair in lost.items()]
            incomplete |= {stem} if lost else set()
        else:
            shutil.copyfile(source, _ready(package / name))
    selection.left_out.sort()
    return selection


def current_targets(results: Path, manifest: Mapping[str, Any]) -> list[str]:
    """The optional targets that have files, and that the run did not find out of date.

    A manifest from before release 0.3.0 does not say which those are, so it vouches for none.
    """
    out_of_date = manifest.get("out_of_date", [study.target for study in OPTIONAL])
    return [
        study.target
        for study in OPTIONAL
        if study.target not in out_of_date
        and any((results / name).exists() for output in study.outputs for name in output.files)
    ]


def _declarations(name: str) -> tuple[str, list[Output]]:
    """The target that a file belongs to, and its declarations. One that varies has several."""
    for study in STUDIES.values():
        if outputs := [output for output in study.outputs if output.holds(name)]:
            return study.target, outputs
    folder = name.partition("/")[0]
    return folder if folder in [study.target for study in OPTIONAL] else "all", []


def _names(results: Path, folder: Path) -> Iterator[str]:
    """Each file. A folder that is withheld whole, or is a link, is named once and not entered."""
    for path in sorted(folder.iterdir()):
        name = path.relative_to(results).as_posix()
        if not path.is_dir():
            yield from [name] * (name not in REWRITTEN)
        elif _declarations(f"{name}/")[1] or path.is_symlink():
            yield f"{name}/"
        else:
            yield from _names(results, path)


def _has_thin_row(table: Path) -> bool:
    header, *rows = _rows(table)
    counts = (dict(zip(header, row, strict=True)).get("days", "") for row in rows)
    return not all(count.isdigit() and int(count) >= FEWEST_SHARED_DAYS for count in counts)


def text_of(path: Path) -> str:
    return path.read_text("utf-8", errors="replace")


def _ready(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _rows(path: Path) -> Iterator[list[str]]:
    """The header, then each row. Cells stay as they are written."""
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        try:
            yield (header := next(reader, []))
            for row in reader:
                if len(row) != len(header):
                    raise csv.Error("it does not match the header")
                yield row
        except (csv.Error, UnicodeDecodeError) as error:
            raise InputError(
                f"{path}, line {reader.line_num}: is damaged ({error}); run the study again"
            ) from None


def _copy_columns(
    source: Path, target: Path, outputs: list[Output], days: "_Days"
) -> dict[str, str]:
    """Returns the columns left out, with the reasons."""
    rows = _rows(source)
    header = next(rows)
    declared = {name: output.column(name).sharing for output in outputs for name in output.names}
    reasons = {
        name: days.reason(declared[name]) if name in declared else UNKNOWN for name in header
    }
    lost = {name: reason for name, reason in reasons.items() if reason}
    kept = [index for index, name in enumerate(header) if name not in lost]
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header[index] for index in kept)
        writer.writerows([row[index] for index in kept] for row in rows)
    return lost


def _copy_log(source: Path, target: Path) -> None:
    lines = text_of(source).splitlines()
    kept = (line if LOG_LINE.fullmatch(line) else "[a line is left out]" for line in lines)
    target.write_text("".join(f"{line}\n" for line in kept), "utf-8")


class _Days:
    """Whether the sample is so thin that an estimate stands for a quote."""

    def __init__(self, path: Path) -> None:
        rows, fitted = _rows(path), Counter[str]()
        header = next(rows)
        self._has_short_curves = False
        for cells in rows:
            day = dict(zip(header, cells, strict=True))
            fitted[day.get("ticker", "")] += day.get("status") == "ok"
            if day.get("c") and day.get("cds_used") in ("1", "2"):
                self._has_short_curves = True
        # Many names are drawn together.
        counts = [fitted.total()] if len(fitted) > FEW_NAMES else list((+fitted).values())
        self._are_few = min(counts, default=0) < FEWEST_SHARED_DAYS

    def reason(self, sharing: Shared | Withheld) -> str:
        """Why something with this rule must stay behind in this run, or nothing."""
        if isinstance(sharing, Withheld):
            return sharing.reason
        if sharing is Shared.UNLESS_SHORT_CURVES and self._has_short_curves:
            return GIVES_SPREADS
        if sharing is Shared.WITH_MANY_DAYS and self._are_few:
            return f"draws close fits to fewer than {FEWEST_SHARED_DAYS} days of a name"
        return ""

    def objection(self, output: Output, results: Path) -> str:
        """The same for a whole output. A table that counts its days is judged by those counts."""
        if output.sharing is Shared.WITH_MANY_DAYS and "days" in output.columns:
            thin = _has_thin_row(results / output.files[0])
            return f"has a median of fewer than {FEWEST_SHARED_DAYS} days' quotes" * thin
        return self.reason(output.sharing)
