import math

import pytest

from jtdvol.studies.common.claims import Claim


@pytest.mark.parametrize(
    ("computed", "graded", "verdict"),
    [
        (1.009, True, "reproduced"),
        (0.991, True, "reproduced"),
        (1.011, True, "differs"),
        (0.989, True, "differs"),
        (1.0, False, "not graded"),
        (math.nan, True, "not computable"),
    ],
)
def test_a_verdict_turns_at_the_tolerance_on_both_sides(computed, graded, verdict):
    assert Claim("Table 1", "x", 1.0, computed, 0.01, graded=graded).verdict == verdict
