from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import norm

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.market.curves import Market

MARKET = Market.flat(100.0, 0.04)
LEADING = Bayraktar(MARKET, sigma=0.2, intensity=0.02)
FIGURE_4 = Bayraktar(MARKET, 0.2, 0.02, -0.0015, 0.001, -0.005, -0.001, -0.001, -0.06)
STRIKE = np.array([85.0, 100.0, 120.0])


def heston_calls(kappa, eta, rho):
    """One-year calls with variance starting at its mean. A constant intensity adds to the rate."""
    today = ql.Settings.instance().evaluationDate
    rate, dividends = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, r, ql.Actual365Fixed()))
        for r in (0.06, 0)
    )
    process = ql.HestonProcess(
        rate, dividends, ql.makeQuoteHandle(100.0), 0.04, kappa, 0.04, eta, rho
    )
    engine, prices = ql.AnalyticHestonEngine(ql.HestonModel(process)), []
    for strike in STRIKE:
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + 365))
        option.setPricingEngine(engine)
        prices.append(option.NPV())
    return np.array(prices)


@pytest.mark.parametrize(
    ("kappa", "eta", "name", "value"),
    [
        # Eq. (2.37) for a square-root variance; the slow term is half of the printed one.
        (400.0, 1.0, "v1_eps", 0.7 * 1.0 * 0.04 / (2 * 400)),
        (1e-3, 0.005, "v1_delta", -0.7 * 0.005 * 0.04 / 4),
    ],
)
def test_the_skew_terms_explain_hestons_fast_and_slow_limits(kappa, eta, name, value):
    exact = heston_calls(kappa, eta, rho=-0.7)
    before = np.abs(LEADING.call(STRIKE, 1.0) - exact).max()
    after = np.abs(replace(LEADING, **{name: value}).call(STRIKE, 1.0) - exact).max()
    assert after < 0.04 * before


def test_the_third_terms_move_the_intensity():
    """An intensity of λ - v3_eps + 2 v3_delta t has these prices, to first order."""
    model, t = replace(LEADING, v3_eps=2e-5, v3_delta=3e-5), 2.0
    moved = replace(LEADING, intensity=0.02 - 2e-5 + 3e-5 * t)
    base = LEADING.call(STRIKE, t)
    assert model.call(STRIKE, t) - base == pytest.approx(moved.call(STRIKE, t) - base, rel=1e-3)
    assert model.bond(t) == pytest.approx(moved.bond(t), abs=1e-8)


def test_the_bond_is_what_a_put_of_tiny_strike_insures():
    model, t = replace(FIGURE_4, v3_delta=0.003), np.array([0.1, 1.0, 3.0])
    assert model.bond(t) == pytest.approx(MARKET.discount(t) - model.put(1e-3, t) / 1e-3, rel=1e-12)
    assert LEADING.bond(t) == pytest.approx(MARKET.discount(t) * model.survival(t))


def test_impossible_values_are_nan_and_not_clipped():
    assert FIGURE_4.put(70.0, 2.0) < 0
    assert np.isnan(FIGURE_4.implied_vol(70.0, 2.0))
    assert np.isnan(FIGURE_4.bond([0.41, 0.43])).tolist() == [False, True]


def test_first_order_volatility_has_a_second_order_error():
    def error(scale):
        values = {n: scale * v for n, v in FIGURE_4.parameters.items() if n != "intensity"}
        model = replace(FIGURE_4, **values)
        return np.abs(model.first_order_vol(STRIKE, 0.5) - model.implied_vol(STRIKE, 0.5)).max()

    assert error(0.02) / error(0.01) == pytest.approx(4, rel=0.02)


def test_corrected_equations_2_62_and_2_68():
    t, root = 2.0, np.sqrt(2.0)
    vol, moneyness = LEADING.implied_vol(STRIKE, t), np.log(100 / STRIKE) + 0.04 * t
    d1 = moneyness / (vol * root) + vol * root / 2
    e1 = (moneyness + 0.02 * t) / (0.2 * root) + 0.1 * root
    risky = np.exp(-0.02 * t) * norm.cdf(e1 - 0.2 * root)
    slope = (LEADING.implied_vol(STRIKE + 1e-3, t) - LEADING.implied_vol(STRIKE - 1e-3, t)) / 2e-3
    right = MARKET.discount(t) * (norm.cdf(d1 - vol * root) - risky)
    assert 100 * root * norm.pdf(d1) * slope == pytest.approx(right, rel=1e-6)

    gamma = np.exp((d1**2 - e1**2) / 2) / 0.2
    third = root / norm.pdf(d1) * np.exp(-moneyness) * risky
    shapes = np.column_stack([gamma * (1 - e1 / (0.2 * root)), gamma, third])
    correction = shapes @ (t * np.array([-0.001, -0.001, -0.06]) - [-0.0015, 0.001, -0.005])
    assert FIGURE_4.first_order_vol(STRIKE, t) == pytest.approx(vol + correction)


def test_without_default_or_corrections_it_is_black_scholes():
    model = Bayraktar(Market.flat(100.0, 0.04, 0.03), sigma=0.25)
    assert model.implied_vol(STRIKE, [[1 / 365], [30.0]]) == pytest.approx(np.full((2, 3), 0.25))
    assert model.survival(5.0) == 1


@pytest.mark.parametrize(("name", "value"), [("sigma", 0), ("intensity", -1), ("v2_eps", np.nan)])
def test_bad_parameters_are_named(name, value):
    with pytest.raises(ModelError, match=f"^{name} must"):
        replace(LEADING, **{name: value})
