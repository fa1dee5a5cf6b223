"""Reading a config, with one-line errors, and writing the documented default."""

import difflib
import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from jtdvol.config import Config
from jtdvol.config.section import merged
from jtdvol.errors import InputError

DEFAULT_FILE = Path("config/config.yaml")


def parse_config(values: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(dict(values))
    except ValidationError as error:
        raise InputError("config: " + "; ".join(map(_describe, error.errors()))) from None


def read_config(files: Sequence[Path] = (), **overrides: Any) -> Config:
    """Layer the working folder's default file, `files` and `overrides`, as Snakemake does."""
    values: dict[str, Any] = {}
    for path in [DEFAULT_FILE, *files] if DEFAULT_FILE.exists() else files:
        try:
            layer = yaml.safe_load(path.read_bytes()) or {}
        except (OSError, yaml.YAMLError) as error:
            raise InputError(f"{path}: {' '.join(str(error).split())}") from None
        if not isinstance(layer, dict):
            raise InputError(f"{path}: a config file holds lines of `key: value`")
        values = merged(values, layer)
    return parse_config(values | overrides)


def documented_defaults() -> str:
    """The text of config/config.yaml."""
    head = "# Edit values here, or pass --configfile FILE or --config KEY=VALUE."
    return "\n".join([head, *_lines(Config(), "")]) + "\n"


def _lines(section: BaseModel, indent: str) -> Iterator[str]:
    values = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        if not indent:
            yield ""
        for line in textwrap.wrap(" ".join((field.description or "").split()), 94):
            yield f"{indent}# {line}"
        if isinstance(child := getattr(section, name), BaseModel):
            yield f"{indent}{name}:"
            yield from _lines(child, indent + "  ")
        else:
            yield f"{indent}{name}: {json.dumps(values[name])}"


def _describe(problem: Any) -> str:
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        similar = difflib.get_close_matches(place, list(_keys(Config())), n=1)
        return f"unknown key {place}" + "".join(f" (did you mean {key}?)" for key in similar)
    message = problem["msg"].removeprefix("Value error, ")
    if place == "periods":  # Its messages name the period at fault.
        return f"{place}: {message}"
    return f"{place} = {problem['input']!r}: {message}" if place else message


def _keys(section: BaseModel) -> Iterator[str]:
    for name, value in section:
        yield name
        if isinstance(value, BaseModel):
            yield from (f"{name}.{key}" for key in _keys(value))
