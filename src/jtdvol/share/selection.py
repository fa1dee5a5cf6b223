"""Copying the tables, figures and logs that `allowed` names, and listing all else."""

import csv
import re
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from jtdvol.analysis.intervals import FEW_NAMES
from jtdvol.errors import InputError
from jtdvol.share import allowed

UNKNOWN = "is not known to be safe"
STALE = "is not in the report, so it may be out of date"
GIVES_SPREADS = "gives the spreads of a day that has only one or two"
REWRITTEN = ("report.html", "manifest.json")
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


def copy_allowed(results: Path, package: Path, page: str) -> Selection:
    """`page` is the run's report, by which a current optional target is told from a stale one."""
    selection = Selection(targets=[t for t in allowed.OPTIONAL if _is_shown(results, t, page)])
    tables, figures = (
        {stem for stems in listed.values() for stem in stems}
        for listed in (allowed.TABLES, allowed.FIGURES)
    )
    days = _Days(results / "days.csv")
    whole: set[str] = set()
    # A table's CSV comes before its other forms, which depend on it.
    for name in sorted(_names(results, results), key=lambda name: not name.endswith(".csv")):
        source, target = results / name, package / name
        stem, _, suffix = name.rpartition(".")
        reason = ""
        if _target_of(stem or name) in set(allowed.OPTIONAL) - set(selection.targets):
            reason = STALE
        elif stem in allowed.MEDIANS_OF_QUOTES and _has_thin_row(results / f"{stem}.csv"):
            reason = f"has a median of fewer than {allowed.FEWEST_DAYS} days' quotes"
        elif stem in allowed.SHOW_WEIBULL_PARAMETERS and days.exact_columns:
            reason = GIVES_SPREADS
        elif stem in tables and suffix == "csv":
            lost = _copy_columns(source, _ready(target), days.exact_columns * (stem == "days"))
            selection.left_out += [LeftOut(name, *pair) for pair in lost.items()]
            whole |= set() if lost else {stem}
        elif stem in tables and suffix in ("tex", "md", "html") and stem not in whole:
            reason = "may show a column that its CSV has lost"
        elif stem in allowed.MEANS_OF_DIRECT_FITS and days.are_few:
            reason = f"draws close fits to fewer than {allowed.FEWEST_DAYS} days of a name"
        elif (
            (stem in whole and suffix in ("tex", "md", "html"))
            or (stem in figures and suffix in ("pdf", "png"))
            or (stem in allowed.FROM_THE_PAPERS and suffix in ("csv", "txt", "pdf", "png"))
        ):
            shutil.copyfile(source, _ready(target))
        elif re.fullmatch(r"logs/[^/]+\.log", name):
            _copy_log(source, _ready(target))
        else:
            reason = _why_withheld(name) or UNKNOWN
        if reason:
            selection.left_out.append(LeftOut(name, "", reason))
        else:
            selection.copied.append(name)
    selection.left_out.sort()
    return selection


def _names(results: Path, folder: Path) -> Iterator[str]:
    """Each file. A folder that is withheld whole, or is a link, is named once and not entered."""
    for path in sorted(folder.iterdir()):
        name = path.relative_to(results).as_posix()
        if not path.is_dir():
            yield from [name] * (name not in REWRITTEN)
        elif f"{name}/" in allowed.WITHHELD_FILES or path.is_symlink():
            yield f"{name}/"
        else:
            yield from _names(results, path)


def _why_withheld(name: str) -> str | None:
    reasons = allowed.WITHHELD_FILES.items()
    return next((reason for pattern, reason in reasons if fnmatchcase(name, pattern)), None)


def _is_shown(results: Path, target: str, page: str) -> bool:
    def fragments(owner: str) -> set[str]:
        paths = results.glob(f"{owner}/*.html")
        return {text_of(path) for path in paths if _target_of(f"{owner}/{path.stem}") == owner}

    return any(fragment in page for fragment in fragments(target) - fragments("tables") - {""})


def _target_of(stem: str) -> str:
    return allowed.OTHER_TARGETS.get(stem, stem.partition("/")[0])


def _has_thin_row(table: Path) -> bool:
    header, *rows = _rows(table)
    counts = (dict(zip(header, row, strict=True)).get("days", "") for row in rows)
    return not all(count.isdigit() and int(count) >= allowed.FEWEST_DAYS for count in counts)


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


def _copy_columns(source: Path, target: Path, exact: tuple[str, ...]) -> dict[str, str]:
    """Returns the columns left out, with the reasons."""
    rows = _rows(source)
    header = next(rows)
    lost = {n: allowed.WITHHELD_COLUMNS.get(n, UNKNOWN) for n in header if n not in allowed.COLUMNS}
    lost |= dict.fromkeys(exact, GIVES_SPREADS)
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
        self.exact_columns: tuple[str, ...] = ()
        for cells in rows:
            day = dict(zip(header, cells, strict=True))
            fitted[day.get("ticker", "")] += day.get("status") == "ok"
            if day.get("c") and day.get("cds_used") in ("1", "2"):
                self.exact_columns = ("c", "a")
        # Many names are drawn together.
        counts = [fitted.total()] if len(fitted) > FEW_NAMES else list((+fitted).values())
        self.are_few = min(counts, default=0) < allowed.FEWEST_DAYS
