import numpy as np
import pytest

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.hurd_yi import leland_equity_vol, merton_equity_vol
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market

EQUITY = np.geomspace(1e-6, 1e4, 21)


def test_leland_has_a_closed_form_at_x_of_one():
    np.testing.assert_allclose(leland_equity_vol(EQUITY, 1), np.sqrt(1 + 2 / EQUITY), rtol=1e-9)


def test_leland_solves_equation_15_and_rises_with_x():
    x = np.array([[0.1], [0.5], [3], [20]])
    vol = leland_equity_vol(EQUITY, x)
    right = EQUITY * vol + (EQUITY * vol / x + EQUITY + 1) ** -x
    np.testing.assert_allclose(right / (EQUITY + 1), 1, rtol=1e-11)
    assert (np.diff(vol[:, :12], axis=0) > 0).all()


@pytest.mark.parametrize("assets", [0.3, 0.8, 1.0, 5.0])
@pytest.mark.parametrize("maturity", [0.5, 10])
def test_merton_is_the_elasticity_of_a_call_on_the_firm(assets, maturity):
    down, equity, up = (
        black_price(Market.flat(assets * np.exp(bump), 0.05), 1, maturity, 0.3)
        for bump in (-1e-5, 0, 1e-5)
    )
    elasticity = np.log(up / down) / 2e-5
    assert merton_equity_vol(equity, 0.3, maturity, 0.05) == pytest.approx(elasticity, rel=1e-7)


@pytest.mark.parametrize("equity", [0, -1, np.nan])
def test_equity_must_be_positive(equity):
    with pytest.raises(ModelError, match="equity must be positive"):
        leland_equity_vol(equity, 1)
    with pytest.raises(ModelError, match="equity must be positive"):
        merton_equity_vol(equity, 0.3, 1)
