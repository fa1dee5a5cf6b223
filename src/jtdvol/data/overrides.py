"""Finding a file's override, and printing the one that it needs."""

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any

import yaml

from jtdvol.config.ingest import FileOverride, IngestSettings
from jtdvol.config.section import merged
from jtdvol.errors import InputError

Patch = dict[str, Any]
MOST_LINES = 12


class Choice(dict[str, str]):
    """Values between which only the user can decide, each with what it would mean."""


class Unreadable(InputError):
    """A fault in a file, with the change to the `ingest:` section that would settle it, if any."""

    def __init__(self, place: str, cause: str, patch: Patch | None = None) -> None:
        super().__init__(printable(f"{place}: {cause}"))
        self.place, self.cause, self.patch = place, cause, patch

    def __reduce__(self) -> tuple[Any, ...]:
        return Unreadable, (self.place, self.cause, self.patch)


def together(faults: Sequence[Unreadable]) -> Unreadable:
    """One fault that tells of all, less those that an earlier one's override would settle."""
    distinct: dict[object, Unreadable] = {}
    for fault in faults:
        settles = tuple(path for path, _ in _leaves(fault.patch or {}))
        distinct.setdefault(settles or str(fault), fault)
    first, *others = distinct.values()
    patch: Patch = {}
    for fault in (first, *others):
        patch = merged(patch, fault.patch or {})
    return Unreadable(first.place, ". Also, ".join([first.cause, *map(str, others)]), patch or None)


def printable(text: str) -> str:
    """`text` on one line, with control characters and undecodable bytes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        """A repeated value is written out again, so that each can be edited."""
        return True


def flow(value: Any) -> str:
    """`value` as one line of YAML."""
    listed = yaml.dump(
        [value],
        None,
        _Plain,
        default_flow_style=True,
        sort_keys=False,
        width=sys.maxsize,
        allow_unicode=True,
    )
    return listed.strip()[1:-1]


def for_file(name: str, **fields: Any) -> Patch:
    return {"files": {name: fields}}


def with_override(fields: Patch, later: Patch) -> Patch:
    """A file's overrides with `later` ones laid over them. A role's source is replaced whole."""
    roles = fields.get("roles", {}) | later.get("roles", {})
    return merged(fields, later) | ({"roles": roles} if roles else {})


def _leaves(patch: Patch, *path: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in patch.items():
        yield from _leaves(value, *path, key) if type(value) is dict else [((*path, key), value)]


def _decided(patch: Patch, decide: Callable[[Choice], str]) -> Patch:
    return {
        key: decide(v) if isinstance(v, Choice) else _decided(v, decide) if type(v) is dict else v
        for key, v in patch.items()
    }


class Overrides:
    def __init__(self, settings: IngestSettings) -> None:
        self._settings = settings
        self._used: set[str] = set()
        self.given: dict[str, str] = {}
        """Each name that was asked about, with its overrides in JSON."""

    def of(self, name: str) -> FileOverride:
        """Every override of `name`, or of a folder, archive or workbook that holds it."""
        parts = name.split("/")
        holders = ["/".join(parts[: depth + 1]) for depth in range(len(parts))]
        fields: Patch = {}
        for key, override in self._settings.files.items():
            path = key.removeprefix("./").rstrip("/")
            if any(holder == path or fnmatchcase(holder, path) for holder in holders):
                self._used.add(key)
                fields = with_override(fields, override.model_dump(exclude_defaults=True))
        override = FileOverride(**fields)
        self.given[name] = override.model_dump_json(exclude_defaults=True)
        return override

    def unused(self, unopened: list[str]) -> list[str]:
        """Keys that matched nothing, other than those inside a file that was never opened."""
        inside = tuple(f"{name}/" for name in unopened)
        return [k for k in self._settings.files if k not in self._used and not k.startswith(inside)]

    def section(self) -> Patch:
        """What the config's `ingest:` section sets, as plain values."""
        current = self._settings.model_dump(mode="json", exclude_defaults=True)
        if "secids" in current:
            current["secids"] = dict(self._settings.secids)
        return current

    def line(self, patch: Patch) -> str:
        """The whole section with `patch` applied, since YAML keeps only one `ingest:` key.

        An open choice reads `a or b`, which the config refuses until it is edited.
        """
        return f"ingest: {flow(merged(self.section(), _decided(patch, ' or '.join)))}"

    def explain(self, error: InputError) -> str:
        if not isinstance(error, Unreadable) or not (patch := error.patch):
            return str(error)
        choices = [value for _, value in _leaves(patch) if isinstance(value, Choice)]
        answers = list(itertools.islice(itertools.product(*choices), MOST_LINES + 1))
        if not choices:
            return f"{error}. Put this in the config: {self.line(patch)}"
        if len(answers) > MOST_LINES:
            return f"{error}. Settle each `or`, and put this in the config: {self.line(patch)}"

        def offer(values: tuple[str, ...]) -> str:
            meanings = (choice[value] for choice, value in zip(choices, values, strict=True))
            remaining = iter(values)
            line = self.line(_decided(patch, lambda _: next(remaining)))
            return f"for {' and '.join(meanings)}, {line}"

        return f"{error}. Put one of these in the config: {'; '.join(map(offer, answers))}"
