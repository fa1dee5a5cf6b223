"""The array types and argument checks that the models share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


class ModelError(ValueError):
    """Parameters lie outside a model's domain, or no fit exists. The message says why."""


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def positive(name: str, values: ArrayLike) -> Array:
    """`values` as floats, refused unless all are finite and above zero."""
    array = floats(values)
    if array.size and not (array.min() > 0 and array.max() < np.inf):
        raise ModelError(f"{name} must be positive and finite")
    return array


def not_negative(name: str, values: ArrayLike) -> Array:
    array = floats(values)
    if array.size and not (array.min() >= 0 and array.max() < np.inf):
        raise ModelError(f"{name} must be finite and not negative")
    return array
