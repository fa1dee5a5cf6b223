"""What a step makes of a day: its numbers, or a status and a reason."""

from collections.abc import Callable
from typing import Any

import numpy as np

from jtdvol.models.arrays import ModelError

Record = dict[str, Any]
"""Plain JSON. `status` is ok, skipped (the data is not there) or failed (no fit was found)."""

NOT_REACHED: Record = {"status": "not reached", "reason": ""}


def ok(**values: Any) -> Record:
    return {"status": "ok", "reason": "", **values}


def skipped(reason: str, **values: Any) -> Record:
    return {"status": "skipped", "reason": reason, **values}


def attempt(function: Callable[..., Record], *arguments: Any) -> Record:
    """Run one day's step, so that no fault of that day can stop the study."""
    try:
        # An overflow or a NaN must fail the day, not flow on into a plausible number.
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return function(*arguments)
    except ModelError as error:
        return {"status": "failed", "reason": str(error)}
    except (ArithmeticError, ValueError, RuntimeError) as error:
        return {"status": "failed", "reason": f"numerical fault ({type(error).__name__}: {error})"}
