"""Hashes of values and of the code that computes with them."""

import ast
import dataclasses
import datetime as dt
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]


def digest(*values: Any) -> str:
    """A hash that is the same in any process.

    It takes plain values, arrays, dataclasses and config sections. A function or a class stands
    for its code, and an object for its fields and the code of its class, since its methods
    may be called.
    """
    return hashlib.sha256(b"\0".join(_parts(values))).hexdigest()[:32]


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, float):
        yield float.hex(value).encode()
    elif value is None or isinstance(value, str | int | dt.date | Path):
        yield repr(value).encode()
    elif isinstance(value, bytes):
        yield from (b"%d" % len(value), value)
    elif isinstance(value, tuple | list):
        if hasattr(value, "_fields"):
            yield from _parts(type(value))
        yield b"[%d" % len(value)
        for item in value:
            yield from _parts(item)
    elif isinstance(value, Mapping):
        yield from _parts(sorted(value.items()))
    elif isinstance(value, type) or inspect.isfunction(value):
        yield from _parts([value.__qualname__, code_hash(_source(value))])
    elif hasattr(value, "tobytes"):
        yield from (f"{value.dtype.str}{value.shape}".encode(), value.tobytes())
    elif dataclasses.is_dataclass(value):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
        yield from _parts([type(value), *fields])
    else:
        yield from _parts([type(value), value.model_dump_json()])


@cache
def _source(code: Any) -> Path:
    return Path(inspect.getfile(code))


@cache
def code_hash(source: Path) -> str:
    """A hash of `source`, the jtdvol modules that it imports at any depth, and the libraries
    that compute with them."""
    seen, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _imports(path)
    # A module may keep its data in a file of its own name.
    seen |= {data for path in seen if (data := path.with_suffix(".yaml")).is_file()}
    return digest(sorted(map(file_hash, seen)), _numerical_libraries())


def package_hash() -> str:
    """A hash of all the package's source, the same in a checkout and in an installed wheel."""
    files = {*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.yaml")} - set(PACKAGE.glob("_project/**/*"))
    return digest(sorted(map(file_hash, files)))


@cache
def file_hash(path: Path) -> str:
    return digest(path.read_bytes().replace(b"\r\n", b"\n"))


@cache
def _numerical_libraries() -> list[str]:
    return [version(name) for name in ("numpy", "scipy", "statsmodels")]


@cache
def _imports(source: Path) -> list[Path]:
    """Imports for type checking alone compute nothing, and are left out."""
    names, waiting = [], list(ast.parse(source.read_bytes()).body)
    while waiting:
        match node := waiting.pop():
            case ast.If(test=ast.Name(id="TYPE_CHECKING")):
                pass
            case ast.Import():
                names += [alias.name for alias in node.names]
            case ast.ImportFrom(level=0, module=str(module)):
                names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
            case ast.ImportFrom():
                raise ValueError(f"{source}: the cache cannot follow a relative import")
            case _:
                for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                    waiting += getattr(node, block, [])
    stems = [PACKAGE.joinpath(*name.split(".")[1:]) for name in names if name.startswith("jtdvol.")]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return [file for file in files if file.is_file()]
