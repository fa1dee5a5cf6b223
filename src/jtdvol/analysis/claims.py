"""A published number beside ours."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """`tolerance` is absolute, and follows from the paper's precision, never from our value."""

    exhibit: str
    item: str
    published: float
    computed: float
    """NaN when the inputs are not printed or our sample is too thin; the note says which."""
    tolerance: float
    note: str = ""
    at_most: bool = False
    """The published number is an error that ours should not exceed."""
    graded: bool = True
    """False when our inputs stand in for the paper's, so that agreement would prove nothing."""

    @property
    def verdict(self) -> str:
        if math.isnan(self.computed):
            return "not computable"
        if not self.graded:
            return "not graded"
        gap = self.computed - self.published
        return "reproduced" if (gap if self.at_most else abs(gap)) <= self.tolerance else "differs"
