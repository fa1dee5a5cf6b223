"""A published number beside ours."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """One published number, which has no other claim.

    `tolerance` is absolute, and follows from the paper's precision, never from our value.
    """

    exhibit: str
    item: str
    published: float
    computed: float
    """NaN when the inputs are not printed or our sample is too thin; the note says which."""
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
