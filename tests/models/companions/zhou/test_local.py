from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gammainc
from scipy.stats import norm

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.zhou import (
    CreditGrades,
    LocalCreditGrades,
    firm_variance,
    firm_variance_from_vols,
)
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.curves import Curve, Market

MARKET = Market(25.0, Curve([0.1, 3], [0.02, 0.05]), Curve.flat(0.078))
PLAIN = CreditGrades(MARKET, sigma=0.25, barrier=30.0)
LEVELS = np.geomspace(1e-3, 100, 400)
# The same model, as a local volatility.
FLAT = LocalCreditGrades(MARKET, [1.0], LEVELS, [0.25 * (1 + 1.2 / LEVELS)], barrier=30.0)
SKEWED = LocalCreditGrades(MARKET, [0.2, 2], [0.4, 2], [[1.5, 0.3], [0.9, 0.4]], barrier=30.0)
STRIKE, MATURITY = (x.ravel() for x in np.meshgrid(np.arange(10, 41, 5.0), [0.25, 0.5, 1, 2]))
OBSERVED = Observations(MARKET, VolQuotes(STRIKE, MATURITY, PLAIN.implied_vol(STRIKE, MATURITY)))


def test_a_constant_firm_volatility_is_plain_creditgrades():
    t, stock = np.linspace(0, 10, 41), np.array([1, 10, 60.0])
    np.testing.assert_allclose(FLAT.firm_vol(stock, 2), 0.25, rtol=1e-4)
    np.testing.assert_allclose(FLAT.put(STRIKE, MATURITY), PLAIN.put(STRIKE, MATURITY), atol=2e-4)
    np.testing.assert_allclose(FLAT.survival(t), PLAIN.survival(t), atol=5e-5)
    barrier = 30 * MARKET.forward(1) / 25
    later = [CreditGrades(Market.flat(s), 0.25, barrier).survival(2) for s in stock]
    np.testing.assert_allclose(FLAT.survival_from(stock, horizon=3, t=1), later, atol=5e-5)


@pytest.mark.parametrize("tail", [0, 0.5, 0.75])
def test_the_tail_is_a_cev_process(tail):
    model = LocalCreditGrades(MARKET, [1], [1e4], [[0.8 * 1e4 ** (tail - 1)]], 30, tail)
    t = np.geomspace(0.01, 10, 40)
    expected = gammainc(0.5 / (1 - tail), 1 / (2 * (0.8 * (1 - tail)) ** 2 * t))
    np.testing.assert_allclose(model.survival(t), expected, atol=5e-5)


def test_a_lognormal_tail_never_defaults():
    model = replace(SKEWED, tail=1)
    assert model.survival([1, 30]).tolist() == model.survival_from([1, 25], 30).tolist() == [1, 1]


def test_the_backward_and_forward_equations_agree():
    assert SKEWED.survival_from(25, 3) == pytest.approx(SKEWED.survival(3), abs=5e-5)


@pytest.mark.parametrize("lam", [0.2, 1])
def test_a_held_volatility_averages_over_lognormal_barriers(lam):
    def given(z):
        return replace(PLAIN, barrier=30 * np.exp(lam * z - lam**2 / 2))

    model = replace(FLAT, lam=lam, hold_vol=True)
    survival = quad(lambda z: given(z).survival(2) * norm.pdf(z), -8, 8)[0]
    put = quad(lambda z: given(z).put(15, 2) * norm.pdf(z), -8, 8)[0]
    assert model.survival(2) == pytest.approx(survival, abs=1e-3 * lam)
    assert model.survival_from(25, 2) == pytest.approx(survival, abs=1e-3 * lam)
    assert model.put(15, 2) == pytest.approx(put, abs=0.01 * lam)
    assert "so the puts move" in model.notes[-1]


def test_a_recalibrated_barrier_moves_the_firms_volatility_and_nothing_else():
    low, high = (
        LocalCreditGrades.calibrate(OBSERVED, barrier, knots=(1, 4)) for barrier in (5, 50)
    )
    assert low.firm_vol(25) * 30 == pytest.approx(high.firm_vol(25) * 75)
    uncertain = replace(high, lam=1)
    assert low.survival(5) == high.survival(5) == uncertain.survival(5)
    assert "lam has no effect" in uncertain.notes[-1]


def test_calibration_recovers_the_firms_volatility():
    fit = LocalCreditGrades.calibrate(OBSERVED, barrier=30)
    np.testing.assert_allclose(fit.implied_vol(STRIKE, MATURITY), OBSERVED.options.vol, atol=2e-3)
    np.testing.assert_allclose(fit.firm_vol([12, 25, 35], [[0.3], [1.5]]), 0.25, atol=5e-3)


def test_quotes_with_arbitrage_are_missed_rather_than_fitted():
    quotes = VolQuotes([20, 25, 30] * 2, [0.5] * 3 + [1] * 3, [0.8] * 3 + [0.3] * 3)
    fit = LocalCreditGrades.calibrate(Observations(Market.flat(25), quotes))
    assert (np.diff(fit.put([20, 25, 30], [[0.5], [1]]), axis=0) > 0).all()
    assert np.abs(fit.implied_vol(quotes.strike, quotes.maturity) - quotes.vol).max() > 0.1


def test_one_expiry_is_enough():
    one = replace(OBSERVED, options=OBSERVED.options.where(MATURITY == 1))
    fit = LocalCreditGrades.calibrate(one)
    assert fit.vols.shape == (1, 7)
    np.testing.assert_allclose(fit.implied_vol(one.options.strike, 1), one.options.vol, atol=3e-3)


@pytest.mark.parametrize(("model", "local"), [(PLAIN, FLAT), (SKEWED, SKEWED)])
def test_equation_2_1_returns_the_firms_variance(model, local):
    strikes, times = np.geomspace(14, 34, 25), np.linspace(0.9, 1.1, 11)
    variance = firm_variance(MARKET, strikes, times, model.put(strikes, times[:, None]), 30)
    expected = local.firm_vol(strikes, times[:, None])
    np.testing.assert_allclose(np.sqrt(variance)[1:-1, 1:-1], expected[1:-1, 1:-1], rtol=0.01)


def test_equation_2_1_shows_arbitrage():
    strikes, times = np.arange(15, 36, 5.0), np.array([1, 2.0])
    puts = PLAIN.put(strikes, times[:, None])
    assert (firm_variance(Market.flat(25), strikes, times, puts[::-1], 30) < 0).all()
    puts[0, 2] += 1
    assert np.argwhere(np.isnan(firm_variance(MARKET, strikes, times, puts, 30))).tolist() == [
        [0, 2]
    ]
    with pytest.raises(ModelError, match="a row for each maturity"):
        firm_variance(MARKET, strikes, times, puts.T, 30)


@pytest.mark.parametrize(
    "change",
    [{"tail": 1.1}, {"lam": -1}, {"barrier": 0}, {"times": [2, 1]}, {"vols": [[1, -1], [1, 1]]}],
)
def test_bad_parameters_are_refused(change):
    with pytest.raises(ModelError, match="must"):
        replace(SKEWED, **change)


def test_the_implied_volatility_formula_returns_a_constant_firm_volatility():
    # The rate curve slopes, so this tells the average rate in d1 from the printed short rate.
    strikes, times = np.geomspace(12, 40, 201), np.linspace(1.9, 2.1, 21)
    vols = PLAIN.implied_vol(strikes, times[:, None])
    variance = firm_variance_from_vols(MARKET, strikes, times, vols, barrier=30)
    np.testing.assert_allclose(variance[1:-1, 1:-1], 0.25**2, rtol=1e-4)


def test_the_implied_volatility_formula_shows_arbitrage():
    market, strikes, times = Market.flat(25), [20, 25, 30], [1, 2]
    assert (firm_variance_from_vols(market, strikes, times, [[0.8] * 3, [0.3] * 3], 30) < 0).all()
    peaked = firm_variance_from_vols(market, strikes, times, [[0.3, 0.6, 0.3]] * 2, 30)
    assert np.isnan(peaked[:, 1]).all()
    with pytest.raises(ModelError, match="vols must be positive"):
        firm_variance_from_vols(market, strikes, times, np.zeros((2, 3)), 30)
