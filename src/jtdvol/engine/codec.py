"""Typed results as one line of JSON, and back, to the last bit.

A result is made of plain values, dates, arrays and this package's dataclasses. Unlike a pickle,
a line can name nothing else, so opening someone's results folder runs none of their code.
Tuples come back as lists.
"""

import base64
import dataclasses
import datetime as dt
import importlib
import json
from functools import cache
from typing import Any

import numpy as np

KIND = "@"
# Release 0.3.0 stored these classes under modules that have since moved.
_MOVED = {
    f"steps.{old}.{name}": f"{new}.{name}"
    for old, new, names in (
        ("results", "studies.common.results", "CreditFit GridSurface RepriceCheck"),
        ("results", "studies.paper.results", "SmileFit"),
        ("results", "studies.direct.results", "DirectDay DirectFit PricedQuotes Variant"),
        ("results", "stats.regression", "Regression"),
        ("fit_vgssd", "studies.paper.fit_vgssd", "FreeFit"),
        ("carry_forward", "studies.dynamics.carry_forward", "DynamicDay Forecasts Hedged"),
        ("compare_models", "studies.comparison.compare_models", "Comparison HeldOut"),
        ("score", "studies.comparison.score", "CdsScore Prediction"),
    )
    for name in names.split()
}


def encode(value: Any) -> str:
    return json.dumps(value, default=_plain, separators=(",", ":"))


def decode(line: str | bytes) -> Any:
    return json.loads(line, object_hook=_typed)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        data = base64.b64encode(value.tobytes()).decode()
        return {KIND: "array", "type": value.dtype.str, "shape": value.shape, "data": data}
    if isinstance(value, dt.date):
        return {KIND: "date", "iso": value.isoformat()}
    name = f"{type(value).__module__}.{type(value).__name__}".removeprefix("jtdvol.")
    return {KIND: name} | {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}


def _typed(fields: dict[str, Any]) -> Any:
    match fields.pop(KIND, None):
        case None:
            return fields
        case "array":
            data = bytearray(base64.b64decode(fields["data"]))
            return np.frombuffer(data, fields["type"]).reshape(fields["shape"])
        case "date":
            return dt.date.fromisoformat(fields["iso"])
        case name:
            return _dataclass(_MOVED.get(name, name))(**fields)


@cache
def _dataclass(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    kind = getattr(importlib.import_module(f"jtdvol.{module}"), attribute)
    if not (dataclasses.is_dataclass(kind) and kind.__module__ == f"jtdvol.{module}"):
        raise TypeError(f"{name} is not one of jtdvol's results")
    return kind
