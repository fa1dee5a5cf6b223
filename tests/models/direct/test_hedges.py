import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose

from jtdvol import JDCEV, CdsLegs, Market, OptionChain
from jtdvol.models.direct.carry import carry_black, carry_model
from jtdvol.models.market.survival import flat_hazard

STRIKE, T, CALL = np.array([80.0, 100, 120, 100]), np.array([1, 0.4, 1, 2]), np.arange(4) > 1
CARRY = Market.flat(100, 0.05, 0.03)


def jdcev(spot, beta=-0.75):
    """With no carry, σ is the same function of S and of S / F."""
    return JDCEV(Market.flat(spot, 0.03, 0.03), a=0.35 * 100**-beta, beta=beta, b=0.0, c=0.6)


class Curve:
    """JDCEV's survival curve, which its closed form does not give at time 0."""

    def __init__(self, model):
        self.hazard = lambda t: model.hazard(np.maximum(t, 1e-6))
        self.survival = lambda t: np.where(t > 0, model.survival(np.maximum(t, 1e-6)), 1)


def closed_form(model):
    return np.where(CALL, model.call(STRIKE, T), model.put(STRIKE, T))


@pytest.mark.parametrize("beta", [-0.75, -0.4])
def test_against_jdcevs_closed_forms(power_law, beta):
    down, truth, up = (jdcev(spot, beta) for spot in (99.5, 100, 100.5))
    model = power_law(truth.market, 0.35, beta, Curve(truth), 2 * beta)
    legs = CdsLegs.standard(dt.date(2006, 2, 8), [6, 12, 60, 120], truth.market.rates)
    found, spread = model.cds_hedges(legs), truth.cds_spreads(legs, 0.4)
    assert_allclose(found.spread, spread)
    slope = (up.cds_spreads(legs, 0.4) - down.cds_spreads(legs, 0.4)) * 100
    assert_allclose(found.elasticity, slope / spread, rtol=0.01)
    bought = [
        np.array([0.6, -1]) @ (legs.values(m.survival) * np.array([0 * spread + 1, spread]))
        for m in (down, up)
    ]
    assert_allclose(found.shares, bought[0] - bought[1], rtol=0.01)

    hedges = model.option_hedges(STRIKE, T, CALL, american=False)
    low, price, high = map(closed_form, (down, truth, up))
    assert_allclose(hedges.delta, high - low, atol=3e-4)
    assert_allclose(hedges.gamma, (high - 2 * price + low) / 0.25, rtol=3e-3)
    paid = np.where(CALL, 0, STRIKE * truth.market.discount(T))
    assert_allclose(hedges.at_default, paid - price, atol=2e-3)


def test_a_basis_point_of_spread_against_jdcevs_constant_hazard(power_law):
    """At p = 0 the hazard is JDCEV's b, whatever σ is."""

    def truth(spread):
        flat = JDCEV(jdcev(100).market, a=0.2 * 100**0.2, beta=-0.2, b=spread / 0.6, c=0.0)
        return closed_form(flat)

    model = power_law(jdcev(100).market, 0.2, -0.2, flat_hazard(0.05), 0)
    found = model.option_hedges(STRIKE, T, CALL, american=False).spread_bp
    assert_allclose(found, truth(0.0301) - truth(0.03), rtol=2e-3)


def quantlib(spot, strike, days, call):
    today = ql.Settings.instance().evaluationDate = ql.Date(3, 1, 2006)
    count = ql.Actual365Fixed()
    rate, dividends = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, r, count)) for r in (0.05, 0.03)
    )
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.3, count))
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(spot)), dividends, rate, vol
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + round(days)))
    option.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, 400, 500))
    return option.NPV(), option.delta(), option.gamma()


def by_quantlib(spot=100.0, days_on=0):
    contracts = zip(STRIKE, 365 * T - days_on, CALL, strict=True)
    return np.transpose([quantlib(spot, *contract) for contract in contracts])


def test_american_options_against_quantlib_with_no_hazard(power_law):
    model, (price, delta, gamma) = power_law(CARRY, 0.3, 0, flat_hazard(0), -1.5), by_quantlib()
    found = model.option_hedges(STRIKE, T, CALL, american=True)
    assert_allclose(found.delta, delta, atol=5e-4)
    assert_allclose(found.gamma, gamma, rtol=5e-3)
    assert_allclose(found.at_default, np.where(CALL, 0, STRIKE) - price, atol=5e-3)
    assert model.option_hedges([[90], [110]], [0.5, 1], False, american=True).delta.shape == (2, 2)


def test_both_carries_reach_quantlibs_later_prices(power_law):
    (price, delta, _), times = by_quantlib(), np.array([1, 7]) / 365
    options = OptionChain.of(STRIKE, T, CALL, american=True, price=price)
    later = [by_quantlib(103.0, 1)[0], by_quantlib(92.0, 7)[0]]
    model, spots = power_law(CARRY, 0.3, 0, flat_hazard(0), 0), np.array([103.0, 92])
    for found in (
        carry_model(model, options, times, spots),
        carry_black(CARRY, options, times, spots),
    ):
        assert_allclose(found.prices, later, atol=0.015)
        assert_allclose(found.delta, delta, atol=3e-3)


def test_the_model_is_carried_with_sigma_and_f_fixed_at_each_price(power_law):
    truth, later = jdcev(100), jdcev(85)
    model = power_law(truth.market, 0.35, -0.75, Curve(truth), -1.5)
    options = OptionChain.of(STRIKE, T + 0.02, CALL, american=False, price=1)
    found = carry_model(model, options, np.array([0.02]), np.array([85.0]))
    assert_allclose(found.prices[0], closed_form(later), atol=0.015)
    assert np.isnan(
        carry_black(CARRY, replace(options, price=0 * T), T[:1] / 50, T[:1]).delta
    ).all()
