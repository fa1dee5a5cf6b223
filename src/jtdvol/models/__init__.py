"""Mathematics on arrays. Nothing here knows pandas or the config.

A public module has a short path, such as `jtdvol.models.curves`, wherever its folder is.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MARKET = "black cds cds_fit cds_quotes chain curves smooth_hazard survival"
_HOMES = {
    **{name: f"market.{name}" for name in _MARKET.split()},
    **{name: f"companions.{name}" for name in ("bayraktar", "hurd_yi", "jdcev", "zhou")},
    "carr_madan": "paper.model",
    "recovery": "paper.recovery",
    "vgssd": "paper.vgssd",
    "fourier": "paper.vgssd.fourier",
    "reprice": "paper.vgssd.reprice",
    "killed": "solvers.killed",
    "steps": "piecewise",
}


class _ShortPaths:
    """Gives the same module under both names, so that its classes are the same too."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        first, dot, rest = name.removeprefix(f"{__name__}.").partition(".")
        if not name.startswith(f"{__name__}.") or first not in _HOMES:
            return None
        return ModuleSpec(name, self, origin=f"{__name__}.{_HOMES[first]}{dot}{rest}")  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(str(module.__spec__.origin))


def __getattr__(name: str) -> ModuleType:
    if name in _HOMES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


sys.meta_path.insert(0, _ShortPaths())
