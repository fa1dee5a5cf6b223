import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.stats import invgauss, norm

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.hurd_yi import merton_equity_vol
from jtdvol.models.companions.zhou import CreditGrades, Merton
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market

GM = Market.flat(25.86, 0.04, 0.078)
MERTON = Merton(Market.flat(25.86, 0.04), sigma=0.25, debt=50, debt_maturity=5)
GRADES = CreditGrades(GM, sigma=0.25, barrier=32.5, lam=0.3)


def options(model):
    strike, maturity = (x.ravel() for x in np.meshgrid([15, 20, 25, 30, 40.0], [0.25, 1, 2]))
    return VolQuotes(strike, maturity, model.implied_vol(strike, maturity))


def test_mertons_equity_and_debt_add_up_to_the_firm():
    equity = black_price(Market.flat(MERTON.assets), 50, 5, 0.25)
    assert equity == pytest.approx(25.86, rel=1e-12)
    assert 50 * np.exp(-5 * MERTON.credit_spread) == pytest.approx(MERTON.assets - 25.86)


@pytest.mark.parametrize("strike", [3, 20, 26, 60])
@pytest.mark.parametrize("t", [0.1, 2, 4.9])
def test_mertons_put_is_the_mean_of_its_payoff(strike, t):
    def payoff(z):
        assets = MERTON.assets * np.exp((0.04 - 0.25**2 / 2) * t + 0.25 * np.sqrt(t) * z)
        equity = black_price(Market.flat(assets, 0.04), 50 * np.exp(0.04 * 5), 5 - t, 0.25)
        return max(strike - equity, 0) * np.exp(-0.04 * t - z**2 / 2) / np.sqrt(2 * np.pi)

    expected = quad(payoff, -10, 10, limit=200, epsabs=1e-9)[0]
    assert MERTON.put(strike, t) == pytest.approx(expected, abs=1e-6)


def test_mertons_shortest_option_has_the_equity_volatility():
    expected = 0.25 * merton_equity_vol(25.86 / 50, 0.25, 5)
    assert MERTON.implied_vol(25.86, 1e-4) == pytest.approx(expected, rel=1e-4)


def test_merton_defaults_only_when_the_debt_is_due():
    solvent = norm.sf(np.log(50), np.log(MERTON.assets) - 0.25**2 * 2.5, 0.25 * np.sqrt(5))
    np.testing.assert_allclose(MERTON.survival([0, 4.99, 5, 9]), [1, 1, solvent, solvent])
    with pytest.raises(ModelError, match="before the debt is due"):
        MERTON.call(25, 5)


def test_a_merton_price_lost_in_rounding_has_no_volatility():
    assert np.isnan(MERTON.implied_vol([5, 90], 0.01)).all()


@pytest.mark.parametrize("strike", [5, 25, 50])
def test_a_creditgrades_call_is_quantlibs_down_and_out(strike):
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    zero = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, days))
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, days))
    firm = ql.BlackScholesProcess(ql.QuoteHandle(ql.SimpleQuote(25.86 + 32.5)), zero, vol)
    growth = np.exp((0.04 - 0.078) * 3)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike / growth + 32.5)
    option = ql.BarrierOption(
        ql.Barrier.DownOut, 32.5, 0, payoff, ql.EuropeanExercise(today + 1095)
    )
    option.setPricingEngine(ql.AnalyticBarrierEngine(firm))
    assert GRADES.call(strike, 3) == pytest.approx(option.NPV() * np.exp(-0.078 * 3), rel=1e-10)


@pytest.mark.parametrize("lam", [0, 0.3])
def test_creditgrades_survival_is_a_first_passage_that_began_earlier(lam):
    t, distance = np.array([0, 0.5, 3, 30]), np.log(58.36 / 32.5) + lam**2
    passage = invgauss(2 / distance, scale=distance**2)
    expected = passage.sf(0.25**2 * t + lam**2)
    np.testing.assert_allclose(replace(GRADES, lam=lam).survival(t), expected, rtol=1e-10)


def test_calibration_recovers_both_models():
    fit = Merton.calibrate(Observations(MERTON.market, options(MERTON)))
    assert fit.parameters == pytest.approx(MERTON.parameters, rel=1e-4)
    legs = CdsLegs.standard(dt.date(2005, 11, 8), [12, 36, 60, 120], GM.rates)
    cds = CdsQuotes(legs, GRADES.cds_spreads(legs, 0.5), 0.5)
    fit = CreditGrades.calibrate(Observations(GM, options(GRADES), cds))
    assert fit.parameters == pytest.approx(GRADES.parameters, rel=1e-4)
    assert fit.notes == ()


def test_a_skew_too_steep_for_any_leverage_is_reported():
    quotes = options(GRADES)
    steep = replace(quotes, vol=0.5 * (quotes.strike / 25) ** -0.8)
    assert CreditGrades.calibrate(Observations(GM, steep)).notes == (
        "the debt's share of the firm is at a bound",
        "no CDS quotes, so lam is 0",
    )
