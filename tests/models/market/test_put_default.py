import numpy as np
import pytest

from jtdvol import CdsLegs, CdsQuotes, Market, ModelError, OptionChain, fit_smooth_hazard
from jtdvol import option_prices as prices
from jtdvol.models.market.put_default import largest_recovery, put_default

MARKET = Market.flat(100, 0.05)
STRIKE, T = (x.ravel() for x in np.meshgrid([20, 30, 60, 90], [0.1, 0.5, 1.1, 2]))
TRUE = -np.expm1(-0.06 * 1.1)


def puts(vol, american=True, spread=0.05):
    found = prices(MARKET, lambda s, t: vol + 0 * s, lambda t: 0.06 + 0 * t, 0, STRIKE, T, False)
    price = found.american if american else found.european
    sides = {"bid": (1 - spread) * price, "ask": (1 + spread) * price}
    return OptionChain.of(STRIKE, T, False, american=american, **sides)


@pytest.mark.parametrize("american", [True, False])
def test_deep_puts_give_the_chance_of_default_where_nothing_else_reaches_them(american):
    found = put_default(MARKET, puts(0.2, american))
    assert (found.maturity, found.moneyness) == (1.1, 0.2)
    assert found.implied == pytest.approx(TRUE, rel=1e-3)
    assert 1.049 * TRUE < found.bound < 1.09 * TRUE


def test_where_diffusion_reaches_them_they_overstate_it_and_the_bound_still_holds():
    found = put_default(MARKET, puts(1.0))
    assert 1.2 * TRUE < found.implied < found.bound


def test_without_a_deep_bid_there_is_only_a_bound():
    found = put_default(MARKET, puts(0.2, spread=1))
    assert np.isnan(found.implied)
    assert found.bound > 2 * TRUE
    with pytest.raises(ModelError, match="no put below the spot"):
        put_default(MARKET, puts(0.2).where(T < 0.2))


def test_at_the_largest_recovery_a_refitted_curve_meets_the_bound():
    legs, found = CdsLegs.continuous([0.5, 1, 3, 5], MARKET.rates), put_default(MARKET, puts(0.2))

    def curve(recovery):
        return fit_smooth_hazard(CdsQuotes(legs, [0.015, 0.02, 0.028, 0.03], recovery)).curve

    largest = largest_recovery(curve(0.4), 0.4, found)
    assert 1 - curve(largest).survival(1.1) == pytest.approx(found.bound, rel=0.01)
