import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.models.arrays import ModelError
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price, implied_vol
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import Weibull
from jtdvol.models.paper.model import CarrMadan
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.default_free import default_free_prices

MARKET = Market.flat(30, 0.04, 0.03)
TRUTH = CarrMadan(MARKET, Weibull(5, 1.1), VGSSD(0.3, 0.5, -0.3, 0.4))
LEGS = CdsLegs.continuous([1, 3, 5, 10], MARKET.rates)
CDS = CdsQuotes(LEGS, TRUTH.cds_spreads(LEGS, 0.4), 0.4)
STRIKE, T = np.tile(np.linspace(21, 39, 7), 3), np.repeat([0.2, 0.7, 2], 7)
QUOTES = VolQuotes(STRIKE, T, implied_vol(MARKET, STRIKE, T, TRUTH.call(STRIKE, T)))


@pytest.mark.parametrize("weights", ["vega", "price", "relative"])
def test_calibration_gives_back_all_six_parameters(weights):
    fitted = CarrMadan.calibrate(Observations(MARKET, QUOTES, CDS), weights=weights)
    assert fitted.parameters == pytest.approx(TRUTH.parameters, rel=1e-5)
    assert_allclose(fitted.implied_vol(STRIKE, T), QUOTES.vol, atol=1e-7)
    assert fitted.notes == ()


def test_default_free_prices_are_equations_7_and_8():
    alive, discount = TRUTH.survival(T), MARKET.discount(T)
    call, put = (black_price(MARKET, STRIKE, T, QUOTES.vol, kind) for kind in (True, False))
    free = np.minimum(call / alive, (put - STRIKE * discount * (1 - alive)) / alive)
    ours = default_free_prices(MARKET, TRUTH.curve, QUOTES)[1]
    assert_allclose(ours * discount * TRUTH.free_forward(T), free, atol=1e-12)


def test_a_put_cheaper_than_its_default_leg_is_dropped_and_not_clipped():
    vol = np.where((STRIKE == 21) & (T == 2), 0.2, QUOTES.vol)
    fitted = CarrMadan.calibrate(Observations(MARKET, VolQuotes(STRIKE, T, vol), CDS))
    assert fitted.parameters == pytest.approx(TRUTH.parameters, rel=1e-5)
    assert fitted.notes == ("quotes dropped for a default-free put not above zero: 1",)


def test_it_needs_a_cds_curve():
    with pytest.raises(ModelError, match="needs a CDS curve"):
        CarrMadan.calibrate(Observations(MARKET, QUOTES))
