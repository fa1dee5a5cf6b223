"""What a step makes of a day: its result, or `Stopped` with a status and a reason."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from jtdvol.models.arrays import ModelError

T = TypeVar("T")


@dataclass(frozen=True)
class Stopped:
    """A day without a result: its data is not there (skipped), or no fit was found (failed)."""

    status: Literal["skipped", "failed", "not reached"]
    reason: str = ""
    counts: dict[str, int] = field(default_factory=dict)
    """The quotes that the step had used and dropped by then, by their column in days.csv."""
    flags: list[str] = field(default_factory=list)
    """What it had found suspect, which may be why it stopped."""


NOT_REACHED = Stopped("not reached")


def attempt(function: Callable[..., T], *arguments: Any) -> T | Stopped:
    """Run one day's step, so that no fault of that day can stop the study."""
    try:
        # An overflow or a NaN must fail the day, not flow on into a plausible number.
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return function(*arguments)
    except ModelError as error:
        return Stopped("failed", str(error))
    except (ArithmeticError, ValueError, RuntimeError) as error:
        return Stopped("failed", f"numerical fault ({type(error).__name__}: {error})")
