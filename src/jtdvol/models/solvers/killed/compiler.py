"""Compiling the kernels, with a cache on disk that is never stale or damaged.

numba's own misses an edit to any file but the function's, and loads whatever bytes it finds.
"""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., object])


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:24].encode()


SOURCE = _digest(
    numba.__version__.encode(), *map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))
).decode()


def compiled(function: F) -> F:
    """With no folder to write to, or with a numba that caches otherwise, each process compiles."""
    with suppress(RuntimeError, AttributeError):
        kernel = numba.njit(cache=True, error_model="numpy")(function)
        if numba.config.DISABLE_JIT:
            return kernel
        cache = kernel._cache
        cache._cache_file = _Files(Path(cache.cache_path), cache._impl.filename_base)
        if "_cache_file" in type(cache)._load_overload.__code__.co_names:
            return kernel
    return numba.njit(error_model="numpy")(function)


class _Files:
    """One for each signature and processor, which begins with the checksum of the rest."""

    def __init__(self, folder: Path, function: str) -> None:
        self._folder, self._function = folder, function

    def load(self, key: Any) -> Any:
        with suppress(OSError):
            checksum, _, content = self._path(key).read_bytes().partition(b"\n")
            if checksum == _digest(content):
                return pickle.loads(content)
        return None

    def save(self, key: Any, data: Any) -> None:
        content, path = numba.core.serialize.dumps(data), self._path(key)
        scratch = path.with_suffix(f".{os.urandom(6).hex()}")
        with suppress(OSError):  # A full disk costs only time.
            for old in self._folder.glob("kernels.*.nb[ci]"):
                if SOURCE not in old.name:
                    old.unlink(missing_ok=True)
            scratch.write_bytes(_digest(content) + b"\n" + content)
            scratch.replace(path)
        scratch.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        # A tuple's type prints without the order of its fields.
        fields = [getattr(argument, "fields", None) for argument in key[0]]
        variant = _digest(repr((key, fields)).encode()).decode()
        return self._folder / f"{self._function}.{SOURCE}.{variant}.nbc"
