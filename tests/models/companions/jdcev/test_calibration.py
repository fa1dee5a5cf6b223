import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.jdcev import JDCEV, Steps
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Curve, Market

MARKET = Market(100.0, Curve([0.5, 5.0], [0.03, 0.05]), Curve.flat(0.02))
LEGS = CdsLegs.standard(dt.date(2006, 1, 9), [12, 36, 60, 120], MARKET.rates)
EXPIRIES = np.array([0.05, 0.5, 2.0])
MATURITY = np.repeat(EXPIRIES, 5)
STRIKE = MARKET.forward(MATURITY) * np.exp(np.tile([-0.6, -0.3, 0, 0.2, 0.4], 3) * MATURITY**0.5)
CONSTANT = JDCEV(MARKET, a=0.35 * 100**0.9, beta=-0.9, b=0.015, c=0.3)
STEPWISE = replace(
    CONSTANT,
    a=Steps(EXPIRIES, np.array([0.45, 0.3, 0.35]) * 100**0.9),
    b=Steps(LEGS.maturities, [0.005, 0.02, 0.05, 0.04]),
)


def quotes_of(model):
    options = VolQuotes(STRIKE, MATURITY, model.implied_vol(STRIKE, MATURITY))
    return Observations(MARKET, options, CdsQuotes(LEGS, model.cds_spreads(LEGS, 0.4), 0.4))


def assert_matches_term_structures(model, observed):
    vols = model.implied_vol(STRIKE[2::5], EXPIRIES)
    assert vols == pytest.approx(observed.options.vol[2::5], abs=1e-8)
    assert observed.cds.rmse_bp(model.survival) < 1e-4


@pytest.mark.parametrize("with_cds", [True, False])
def test_constants_are_recovered(with_cds):
    observed = quotes_of(CONSTANT)
    fitted = JDCEV.calibrate(observed if with_cds else replace(observed, cds=None))
    assert fitted.parameters == pytest.approx(CONSTANT.parameters, rel=1e-5)
    assert fitted.notes == ()


def test_steps_are_recovered():
    fitted = JDCEV.calibrate(quotes_of(STEPWISE), term_structure=True)
    assert len(fitted.parameters) == 9
    assert fitted.parameters == pytest.approx(STEPWISE.parameters, rel=2e-3)


def test_term_structures_are_matched_when_the_skew_cannot_be():
    observed = quotes_of(STEPWISE)
    smile = observed.options.vol + np.tile([0.1, 0.03, 0, 0.01, 0.05], 3)
    observed = replace(observed, options=VolQuotes(STRIKE, MATURITY, smile))
    assert_matches_term_structures(JDCEV.calibrate(observed, term_structure=True), observed)


@pytest.mark.parametrize(("beta", "c"), [(-0.2, 0.2), (-0.9, 0.0), (-0.9, 0.3)])
def test_term_structures_are_matched_at_a_given_beta_and_c(beta, c):
    observed = quotes_of(STEPWISE)
    matched = JDCEV.match(observed, beta=beta, c=c)
    assert (matched.beta, matched.c) == (beta, c)
    assert_matches_term_structures(matched, observed)


def test_a_match_that_needs_negative_b_is_refused():
    with pytest.raises(ModelError, match=r"b up to 1\.19 years is on its lower bound"):
        JDCEV.match(quotes_of(STEPWISE), beta=-0.9, c=3.0)


def test_calendar_arbitrage_is_noted():
    observed = quotes_of(CONSTANT)
    vol = np.where(MATURITY == 2, 0.15, observed.options.vol)
    observed = replace(observed, options=VolQuotes(STRIKE, MATURITY, vol))
    assert "no exact match" in JDCEV.calibrate(observed, term_structure=True).notes[0]


def test_a_binding_bound_is_noted():
    rising = VolQuotes(STRIKE, MATURITY, 0.3 + 0.05 * np.log(STRIKE / 100))
    assert "beta is on its upper bound" in JDCEV.calibrate(Observations(MARKET, rising)).notes


def test_missing_quotes_are_named():
    options = quotes_of(CONSTANT).options
    with pytest.raises(ModelError, match="needs option quotes"):
        JDCEV.calibrate(Observations(MARKET, options.where(STRIKE < 0)))
    with pytest.raises(ModelError, match="4 parameters here, and 3 quotes"):
        JDCEV.calibrate(Observations(MARKET, options.where(np.arange(15) < 3)))
    with pytest.raises(ModelError, match="needs a CDS curve"):
        JDCEV.calibrate(Observations(MARKET, options), term_structure=True)
