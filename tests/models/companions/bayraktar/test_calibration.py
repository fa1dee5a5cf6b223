import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price, black_vega
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market

MARKET = Market.flat(100.0, 0.04, 0.02)
LEGS = CdsLegs.standard(dt.date(2006, 1, 9), [6, 24, 60], MARKET.rates)
MATURITY = np.repeat([0.25, 1.0, 2.0], 7)
STRIKE = 100 * np.exp(np.tile(np.linspace(-0.5, 0.4, 7), 3) * np.sqrt(MATURITY))
# Their sample standard deviation is exactly 40% a year.
RETURNS = np.resize([1.0, -1.0], 252) * 0.4 * np.sqrt(251) / 252
SEVEN = Bayraktar(MARKET, 0.4, 0.06, 0.001, -0.004, 0.01, -0.0005, 0.002, 0.003)
FIVE = replace(SEVEN, v3_eps=None, v3_delta=None)
FORMS = {
    7: SEVEN,
    5: FIVE,
    3: replace(FIVE, v1_eps=None, v1_delta=None),
    "no-default": replace(FIVE, intensity=None),
}


def quotes_of(model):
    options = VolQuotes(STRIKE, MATURITY, model.implied_vol(STRIKE, MATURITY))
    # Only the two-year contract agrees with the model.
    cds = CdsQuotes(LEGS, SEVEN.cds_spreads(LEGS, 0.4) * [0.5, 1, 1.5], 0.4)
    return Observations(MARKET, options, cds, RETURNS)


@pytest.mark.parametrize(("form", "count"), [(7, 7), (5, 5), (3, 3), ("no-default", 4)])
def test_each_form_is_recovered_given_the_spread(form, count):
    fitted = Bayraktar.calibrate(quotes_of(FORMS[form]), form=form)
    assert fitted.parameters == pytest.approx(FORMS[form].parameters, rel=1e-7)
    assert len(fitted.parameters) == count


@pytest.mark.parametrize("form", [7, 5, 3])
@pytest.mark.parametrize("intensity", [0.013, 0.3])
def test_the_intensity_is_implied_from_exact_quotes(form, intensity):
    truth = replace(FORMS[form], intensity=intensity)
    fitted = Bayraktar.calibrate(quotes_of(truth), form=form, intensity="implied")
    assert fitted.parameters == pytest.approx(truth.parameters, rel=1e-3)


def test_the_fit_minimises_equation_3_1():
    observed = quotes_of(SEVEN)
    contract = MARKET, STRIKE, MATURITY, observed.options.vol

    def error(model):
        gap = model.call(STRIKE, MATURITY) - black_price(*contract)
        return np.sum((gap / black_vega(*contract)) ** 2)

    best = Bayraktar.calibrate(observed, form=3, intensity="implied")
    for name, value in best.parameters.items():
        for step in -1e-6, 1e-6:
            assert error(replace(best, **{name: value + step})) > error(best)


def test_volatility_comes_from_the_last_year_of_returns():
    observed = replace(quotes_of(FIVE), returns=np.append(np.ones(10), RETURNS))
    fitted = Bayraktar.calibrate(observed, form=5)
    assert (fitted.sigma, fitted.notes) == (pytest.approx(0.4), ())


@pytest.mark.parametrize("returns", [np.empty(0), RETURNS[:49], np.zeros(100)])
def test_a_substitute_volatility_is_stated(returns):
    options = VolQuotes(STRIKE, MATURITY, np.repeat([0.5, 0.42, 0.41], 7))
    fitted = Bayraktar.calibrate(Observations(MARKET, options, returns=returns), form=3)
    assert fitted.sigma == 0.42
    assert "at-the-money" in fitted.notes[0]
    assert "no CDS curve" in fitted.notes[1]


def test_a_bound_is_noted():
    rising = VolQuotes(STRIKE, MATURITY, 0.3 + 0.2 * np.log(STRIKE / 100))
    observed = Observations(MARKET, rising, returns=RETURNS)
    notes = Bayraktar.calibrate(observed, form=3, intensity="implied").notes
    assert "the implied intensity is on a bound" in notes


def test_prices_without_a_volatility_are_counted():
    # Offsetting so high an intensity drives some prices below zero.
    fitted = Bayraktar.calibrate(quotes_of(SEVEN), form=3, intensity=0.5)
    broken = np.isnan(fitted.implied_vol(STRIKE, MATURITY)).sum()
    assert fitted.notes == (f"{broken} of 21 fitted prices break an arbitrage bound",)


def test_the_seven_parameter_survival_says_what_it_omits():
    assert Bayraktar.calibrate(quotes_of(SEVEN)).notes == (
        "survival to 2 years is 0.887 without the v3 terms, and 0.894 with them",
    )


@pytest.mark.parametrize(
    ("keep", "keywords", "reason"),
    [
        (MATURITY == 1, {}, "one expiry"),
        (np.arange(21) < 5, {}, "6 parameters cannot be fitted to 5 quotes"),
        (np.arange(21) < 8, {}, "determine only 4 of 6"),
        (MATURITY > 0, {"form": 4}, "form must be"),
        (MATURITY > 0, {"intensity": "bond"}, "intensity must be"),
        (MATURITY > 0, {"intensity": -0.1}, "must not be negative"),
        (MATURITY > 0, {"form": "no-default", "intensity": 0.1}, "takes no intensity"),
    ],
)
def test_an_impossible_fit_gives_its_reason(keep, keywords, reason):
    observed = quotes_of(SEVEN)
    with pytest.raises(ModelError, match=reason):
        Bayraktar.calibrate(replace(observed, options=observed.options.where(keep)), **keywords)


def test_bad_inputs_give_their_reason():
    observed = quotes_of(SEVEN)
    with pytest.raises(ModelError, match="needs a CDS curve"):
        Bayraktar.calibrate(replace(observed, cds=None), intensity="spread")
    with pytest.raises(ModelError, match="returns must be finite"):
        Bayraktar.calibrate(replace(observed, returns=np.array([np.nan])))
