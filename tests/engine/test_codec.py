import datetime as dt

import numpy as np
import pytest

from jtdvol.engine.codec import decode, encode
from jtdvol.engine.provenance import digest
from jtdvol.models.market.survival import PiecewiseHazard


def test_a_result_comes_back_to_the_last_bit():
    curve = PiecewiseHazard(np.array([1 / 3, 2]), np.array([0.1, np.nextafter(0.1, 1)]))
    value = [curve, np.eye(2, 3, dtype=bool), np.empty(0), dt.date(2005, 11, 8), np.nan, None]
    assert digest(decode(encode(value))) == digest(value)


@pytest.mark.parametrize("name", ["io.files.write_text", "io.files.Path", "engine.cache.Stopped"])
def test_a_line_can_name_only_a_dataclass_in_its_own_module(name):
    with pytest.raises(TypeError, match="not one of"):
        decode(f'{{"@": "{name}"}}')
