"""Compare a number that a paper prints with the number that we compute."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """One published number and our value for it. No published number has more than one claim.

    `tolerance` is absolute. It follows from the paper's precision, and never from our value.
    """

    exhibit: str
    item: str
    published: float
    computed: float
    """Our value, or NaN if the paper omits an input or our sample is too small (see `note`)."""
    tolerance: float
    note: str = ""
    graded: bool = True
    """False when agreement would prove nothing: our inputs stand in for the paper's, or the
    tolerance is so wide that a wrong model could pass too."""

    @property
    def verdict(self) -> str:
        """One of "reproduced", "differs", "not graded" and "not computable"."""
        if math.isnan(self.computed):
            return "not computable"
        if not self.graded:
            return "not graded"
        return "reproduced" if abs(self.computed - self.published) <= self.tolerance else "differs"
