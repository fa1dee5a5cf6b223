from dataclasses import replace

import numpy as np
import pytest

from jtdvol import Curve, Market, OptionChain
from jtdvol.models.market.close import contradicted_close
from jtdvol.models.market.parity import Pairs
from jtdvol.models.solvers.tree import quoted_prices

STRIKE, T, CALL = (x.ravel() for x in np.meshgrid(np.arange(80, 121, 2), [0.03, 0.1, 1], [0, 1]))
PLAIN = Market.flat(100, 0.04)


def implied(close, truth=PLAIN):
    listed = OptionChain.of(STRIKE, T, CALL, american=True, price=1)
    price = quoted_prices(truth, listed, np.full(len(T), 0.4))
    bid, ask = np.maximum(price - 0.05, 0), price + 0.05
    chain = OptionChain.of(STRIKE, T, CALL, american=True, bid=bid, ask=ask)
    return contradicted_close(Pairs.of(chain), chain, replace(PLAIN, spot=close))


@pytest.mark.parametrize("close", [50, 97.5, 102.5, 110])
def test_a_wrong_close_gives_the_right_one(close):
    assert implied(close) == pytest.approx(100, abs=0.1)


def test_a_close_within_the_tolerance_passes():
    assert implied(99.5) is implied(100.5) is None


@pytest.mark.parametrize("carry", [Curve.flat(0.3), Curve([0.02, 2], [1.25, 0.0125], True)])
def test_a_borrow_fee_or_a_dividend_that_the_data_lack_is_no_wrong_close(carry):
    assert implied(100, replace(PLAIN, dividends=carry)) is None
