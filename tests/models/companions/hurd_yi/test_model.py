import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammainc

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.hurd_yi import HilberinkRogers, HurdYi, simulate
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Curve, Market

BASE = HurdYi(Market.flat(7.55, 0.0518), a=3.6421, c=0.2923, b=23.593, p=1.8751)
SLOPED = Market(100.0, Curve([0.5, 5], [0.01, 0.06]), Curve.flat(0.03))
TRUE = HurdYi(SLOPED, a=50, c=0.3, b=800, p=1.5)
BOUNDED = HilberinkRogers(SLOPED, a=0.15, c=0.3, b=800, p=1.5, lam=1.0, eta=3.0)


def observe(model):
    strike, maturity = (x.ravel() for x in np.meshgrid([70, 85, 100, 115, 130.0], [0.1, 0.5, 2]))
    legs = CdsLegs.standard(dt.date(2006, 5, 2), [6, 12, 24, 36, 60, 84, 120], model.market.rates)
    options = VolQuotes(strike, maturity, model.implied_vol(strike, maturity))
    return Observations(model.market, options, CdsQuotes(legs, model.cds_spreads(legs, 0.4), 0.4))


def test_the_base_case():
    assert BASE.bond(0.5, 0.3228) == pytest.approx(0.94724, abs=5e-6)
    assert BASE.call(7.55, 0.5) == pytest.approx(0.99081, abs=1e-5)
    assert BASE.hazard(2.0) == pytest.approx(3.6421 * 2**-1.8751)
    assert BASE.local_vol(2.0) == pytest.approx(0.2923 * np.sqrt(1 + 23.593 * 2**-1.8751))


@pytest.mark.parametrize("vol", [0.1, 0.5])
def test_without_leverage_or_default_it_is_black_scholes_from_a_day_to_30_years(vol):
    model, t = HurdYi(SLOPED, a=0, c=vol, b=0, p=1), np.array([[1 / 365], [0.1], [1], [30]])
    strike = SLOPED.forward(t) * np.exp(np.linspace(-2, 2, 9) * vol * np.sqrt(t))
    np.testing.assert_allclose(model.implied_vol(strike, t), vol, rtol=3e-4)
    np.testing.assert_allclose(
        model.call(strike, t), black_price(SLOPED, strike, t, vol), atol=2e-4
    )
    np.testing.assert_allclose(model.survival(t), 1, atol=1e-9)


def test_a_constant_hazard_shifts_the_rate():
    model = HilberinkRogers(Market.flat(100, 0.03), a=1, c=0.25, b=0, p=1, lam=0.2, eta=0)
    strike, t = np.array([40, 100, 180]), np.array([[0.02], [1], [10]])
    expected = black_price(Market.flat(100, 0.23), strike, t, 0.25)
    np.testing.assert_allclose(model.call(strike, t), expected, atol=5e-4)
    np.testing.assert_allclose(model.survival(t), np.exp(-0.2 * t), atol=2e-6)


@pytest.mark.parametrize("p", [0.6, 1, 2])
def test_the_cev_limit_agrees_with_quantlib(p):
    """With no hazard the stock defaults by diffusing to zero."""
    model, t = HurdYi(Market.flat(1.0), a=0, c=1e-5, b=0.36e10, p=p), np.geomspace(0.01, 10, 30)
    np.testing.assert_allclose(model.survival(t), gammainc(1 / p, 2 / (0.36 * p**2 * t)), atol=5e-5)
    today = ql.Settings.instance().evaluationDate
    rates = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    for strike in (0.2, 0.9, 1.0, 2.5):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + 1095))
        option.setPricingEngine(ql.AnalyticCEVEngine(1.0, 0.6, 1 - p / 2, rates))
        assert model.call(strike, 3) == pytest.approx(option.NPV(), abs=5e-6)


@pytest.mark.parametrize("model", [TRUE, BOUNDED, HurdYi(SLOPED, a=6e18, c=0.37, b=0, p=10)])
def test_simulation_agrees_with_the_pde(model):
    strike = np.array([50, 100, 140])
    drawn = simulate(model, strike, 2, paths=20_000, steps=200)
    assert (np.abs(drawn.call - model.call(strike, 2)) < 3.5 * drawn.call_error).all()
    assert abs(drawn.survival - model.survival(2)) < 3.5 * drawn.survival_error < 0.01


def test_simulation_follows_its_seed_and_checks_its_size():
    first, again, other = (simulate(BASE, 7, 1, 100, 10, seed).call for seed in (1, 1, 2))
    assert first == again != other
    with pytest.raises(ModelError, match="even number of paths"):
        simulate(BASE, 7, 1, paths=101)


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(st.floats(0, 0.5), st.floats(0.15, 1), st.floats(0, 3), st.floats(0.3, 10))
def test_prices_allow_no_arbitrage(a, c, b, p):
    model = HurdYi(Market.flat(1.0, 0.04, 0.01), a, c, b, p)
    strike, t = np.linspace(0.2, 3, 29), np.array([[0.02], [0.5], [3]])
    puts, survival = model.put(strike, t), model.survival(np.linspace(0, 10, 200))
    assert np.diff(puts).min() >= 0
    assert np.diff(puts, 2).min() > -1e-6
    assert (puts >= strike * model.market.discount(t) * (1 - model.survival(t)) - 1e-4).all()
    assert survival[0] == 1
    assert np.diff(survival).max() <= 1e-15
    assert survival[-1] > 0


def test_arguments_broadcast_and_are_checked():
    assert BASE.call([[6], [8]], [0.5, 1, 2]).shape == (2, 3)
    assert BASE.put([], 1).shape == BASE.survival([]).shape == (0,)
    for bad in (lambda: BASE.call(0, 1), lambda: BASE.put(7, np.nan), lambda: BASE.survival(-1)):
        with pytest.raises(ModelError, match="must be"):
            bad()
    with pytest.raises(ModelError, match="22,000 times"):
        BASE.call(1e9, 1)
    for change in ({"a": -1}, {"c": 0}, {"b": np.inf}, {"p": 11}):
        with pytest.raises(ModelError, match="must be"):
            replace(BASE, **change)


def test_what_the_grid_cannot_resolve_is_refused():
    with pytest.raises(ModelError, match="below the PDE's grid"):
        HurdYi(SLOPED, a=0, c=2, b=0, p=1).survival(30)
    with pytest.raises(ModelError, match="has not converged"):
        HurdYi(Market.flat(1.0), a=1, c=0.005, b=0, p=0.01).call(np.e, 1)


def test_a_fit_to_options_recovers_the_parameters():
    fit = HurdYi.calibrate(replace(observe(TRUE), cds=None))
    assert fit.parameters == pytest.approx(TRUE.parameters, rel=0.03)
    assert fit.notes == ("fitted to options alone",)


@pytest.mark.parametrize("model", [TRUE, BOUNDED])
def test_each_fit_matches_its_own_market(model):
    observed, kind = observe(model), type(model)
    quotes = observed.options
    vols = kind.calibrate(observed).implied_vol(quotes.strike, quotes.maturity)
    np.testing.assert_allclose(vols, quotes.vol, atol=3e-4)
    assert observed.cds.rmse_bp(kind.calibrate(observed, to="cds").survival) < 1


def test_a_fit_does_not_depend_on_the_unit_of_price():
    observed = observe(BOUNDED)
    options = replace(observed.options, strike=observed.options.strike / 40)
    small = HurdYi.calibrate(Observations(replace(SLOPED, spot=2.5), options))
    assert small.survival(5) == pytest.approx(HurdYi.calibrate(observed).survival(5), abs=1e-4)


def test_a_bound_that_binds_is_reported():
    options = observe(TRUE).options
    rising = replace(options, vol=0.3 + options.strike / 1000)
    assert (
        "the hazard at the spot is at a bound"
        in HurdYi.calibrate(Observations(SLOPED, rising)).notes
    )


def test_a_fit_without_enough_quotes_gives_its_reason():
    options = observe(TRUE).options
    thin = Observations(SLOPED, options.where(options.strike == 100))
    with pytest.raises(ModelError, match="at least 4 option quotes, not 3"):
        HurdYi.calibrate(thin)
    with pytest.raises(ModelError, match="no CDS quotes"):
        HurdYi.calibrate(thin, to="cds")
    with pytest.raises(ModelError, match="not to 'both'"):
        HurdYi.calibrate(thin, to="both")


def test_a_fitted_recovery_is_the_least_squares_one():
    # The hazard is all but constant at 5%, so every continuous spread is 0.05 (1 - R).
    model, legs = (
        HurdYi(SLOPED, a=0.05, c=0.3, b=0, p=1e-9),
        CdsLegs.continuous([1, 5], SLOPED.rates),
    )
    fit = model.with_recovery(CdsQuotes(legs, [0.03, 0.04], recovery=0.4))
    assert fit.parameters == pytest.approx(model.parameters | {"recovery": 0.3}, abs=1e-4)
    assert fit.notes == ("the recovery is fitted to CDS",)
    too_wide = model.with_recovery(CdsQuotes(legs, [0.06, 0.07], recovery=0.4))
    assert (too_wide.recovery, too_wide.notes[-1]) == (0, "the recovery is at a bound")
    with pytest.raises(ModelError, match="without default"):
        replace(model, a=0).with_recovery(CdsQuotes(legs, [0.03, 0.04], recovery=0.4))


def test_a_fitted_recovery_reprices_upfronts():
    legs = observe(TRUE).cds.legs
    protection, annuity = legs.values(TRUE.survival)
    upfronts = 0.75 * protection - 0.01 * annuity
    quotes = CdsQuotes.fixed_coupon(legs, 0.4, coupons=0.01, upfronts=upfronts)
    assert TRUE.with_recovery(quotes).recovery == pytest.approx(0.25, abs=1e-9)


def test_both_calibrations_can_fit_the_recovery():
    observed = observe(TRUE)
    misquoted = replace(observed, cds=replace(observed.cds, recovery=0.8))
    assert HurdYi.calibrate(misquoted, fit_recovery=True).recovery == pytest.approx(0.4, abs=0.005)
    fit = HurdYi.calibrate(misquoted, to="cds", fit_recovery=True)
    assert replace(observed.cds, recovery=fit.recovery).rmse_bp(fit.survival) < 0.5
    assert HurdYi.calibrate(misquoted, to="cds").recovery is None
    with pytest.raises(ModelError, match="no CDS quotes"):
        HurdYi.calibrate(replace(observed, cds=None), fit_recovery=True)
