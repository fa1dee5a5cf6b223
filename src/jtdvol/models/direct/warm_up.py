"""A fit that calls every compiled kernel."""

import numpy as np

from jtdvol.models.direct.calibration import calibrate
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Forwards
from jtdvol.models.market.survival import flat_hazard


def warm_up() -> None:
    """Leave the kernels in numba's cache on disk."""
    quotes = OptionChain.of(100, [0.5, 1], call=False, american=True, price=[8, 11])
    calibrate(quotes, np.full(2, 0.3), flat_hazard(0.01), -1.5, Forwards.none(Market.flat(100)))
