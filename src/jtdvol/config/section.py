"""The base of every section of the config, and how one set of values overlays another."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter

OTHER_TICKERS = "default"


def _increasing(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("give the lower end first, and below the upper")
    return bounds


Positive = Annotated[float, Field(gt=0)]
Range = Annotated[tuple[float, float], AfterValidator(_increasing)]
PositiveRange = Annotated[tuple[Positive, Positive], AfterValidator(_increasing)]
Power = Annotated[float, Field(le=0, ge=-10)]
Fraction = Annotated[float, Field(ge=0, lt=1)]


class Section(BaseModel):
    """Immutable and closed to unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def one_or_each(kind: Any, value: Any) -> Any:
    """`value` as one number of this `kind`, or as one for each ticker.

    Each form is checked alone, so that a mistake gets one message and not one for each.
    """
    if not isinstance(value, Mapping):
        return TypeAdapter(kind).validate_python(value)
    if not value:
        raise ValueError("give a number, or a number for each of one or more tickers")
    if wrong := [key for key in value if not isinstance(key, str)]:
        raise ValueError(f"put each ticker in quotes; one was read as {wrong[0]!r}")
    named = {key if key == OTHER_TICKERS else key.strip().upper(): value[key] for key in value}
    return TypeAdapter(dict[str, kind]).validate_python(named)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Plain dicts merge key by key. Any other value replaces the one in `base`."""
    result = dict(base)
    for key, value in changes.items():
        nested = type(value) is dict and type(base.get(key)) is dict
        result[key] = merged(base[key], value) if nested else value
    return result
