"""What a step makes of a day: its result, or `Stopped` with a status and a reason."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from jtdvol.errors import InputError
from jtdvol.models.arrays import ModelError

T = TypeVar("T")
# Unexpected exceptions are strays if they hit at most this many days, or this share of the days.
STRAY_DAYS, STRAY_SHARE = 2, 0.01
_RECORDERS: list[list[str]] = []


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
    """Run one day's step, so that one bad day cannot stop the study.

    A `ModelError` is expected of some days. Any other exception may be a fault of the program, so
    its traceback is handed to `recorded_faults`.
    """
    try:
        # An overflow or a NaN must fail the day, not flow on into a plausible number.
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return function(*arguments)
    except ModelError as error:
        return Stopped("failed", str(error))
    except (ArithmeticError, ValueError, RuntimeError) as error:
        for tracebacks in _RECORDERS:
            tracebacks.append(traceback.format_exc())
        return Stopped("failed", f"numerical fault ({type(error).__name__}: {error})")


@contextmanager
def recorded_faults() -> Iterator[list[str]]:
    """The tracebacks of the unexpected exceptions that `attempt` catches within the block."""
    tracebacks: list[str] = []
    _RECORDERS.append(tracebacks)
    try:
        yield tracebacks
    finally:
        _RECORDERS.pop()


def require_few_faults(step: str, faulted: int, days: int, logs: Path) -> None:
    """Stop the run if more than a stray few of a step's `days`, or half of them, have `faulted`."""
    if faulted and (faulted > max(STRAY_DAYS, STRAY_SHARE * days) or 2 * faulted >= days):
        raise InputError(
            f"the step {step} met an unexpected error on {faulted:,} of {days:,} days, which "
            "points to a fault in the program and not in the data; the tracebacks are in "
            f"{logs}/{step}-*.log"
        )
