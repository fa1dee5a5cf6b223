import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from known_markets import MARKETS, SMALL, TENORS, Known
from numpy.testing import assert_allclose

from jtdvol import (
    CarrMadanDirect,
    CdsLegs,
    CdsQuotes,
    Market,
    ModelError,
    Observations,
    OptionChain,
    Recovery,
    paper_grid,
)
from jtdvol.models.direct import calibration
from jtdvol.models.solvers.fokker_planck import solve_law
from jtdvol.studies.paper.checks import bias as measure_bias

STRIKE, T = paper_grid()
KNOWN = MARKETS["600 bp"]


@pytest.fixture(scope="module")
def quoted():
    return next(KNOWN.chains(SMALL, [0])), KNOWN.cds()


@pytest.fixture(scope="module")
def model(quoted):
    return CarrMadanDirect.from_chain(KNOWN.market, *quoted)


@pytest.mark.parametrize("market", measure_bias.MARKETS)
def test_jdcevs_quotes_give_back_its_sigma_f_and_default_share(market):
    truth = measure_bias.jdcev(*market)
    model = CarrMadanDirect.calibrate(measure_bias.observations(*market))
    exact = Recovery(truth.market, truth, truth.law, -1.5).surface(STRIKE, T)
    surface = model.surface(STRIKE, T)
    assert_allclose(surface.local_vol, truth.local_vol(STRIKE, T), rtol=0.02)
    assert_allclose(model.hazard_scale(T[:, 0]), truth.intensity(1.0, T[:, 0]), rtol=0.05)
    assert_allclose(surface.default_share, exact.default_share, rtol=0.05)


@pytest.mark.parametrize("name", MARKETS)
def test_noisy_american_quotes_give_back_a_market_from_no_fitted_family(name):
    known = MARKETS[name]
    chain = next(known.chains(SMALL, [0]))
    model = CarrMadanDirect.from_chain(known.market, chain, known.cds())
    vol_error, f_error = known.worst_errors(model)
    assert vol_error < 0.03
    assert f_error < 0.06
    assert chain.inside_spread(model.prices(chain)) > 0.9


def test_a_separate_solver_reprices_the_calls_and_the_cds_curve(model, quoted):
    marks = [*model.dynamics.vol.basis.expiries, 0.4, 10.5]
    law = solve_law(model.market, model.local_vol, model.hazard_scale, model.p, marks, 1600, 800)
    strike, t = np.append(quoted[0].strike, 90), np.append(quoted[0].maturity, 0.4)
    assert_allclose(law.call(strike, t), model.call(strike, t), atol=1e-4 * 100)
    legs = quoted[1].legs
    assert_allclose(legs.par_spreads(law.survival, 0.4), model.cds_spreads(legs, 0.4), atol=1e-5)
    assert_allclose(model.cds_spreads(legs, 0.4), quoted[1].spreads, rtol=1e-4)


def test_parity_finds_a_borrow_fee_that_the_dividends_miss(quoted, model):
    wrong = Market.flat(100, KNOWN.rate, 0.0)
    found = CarrMadanDirect.from_chain(wrong, *quoted)
    assert_allclose(found.market.forward(T[:, 0]), KNOWN.market.forward(T[:, 0]), rtol=3e-3)
    assert KNOWN.worst_errors(found)[0] < 0.03
    assert KNOWN.worst_errors(CarrMadanDirect.from_chain(wrong, *quoted, parity=False))[0] > 0.05


def test_the_exercise_premium_matters_to_the_fit(quoted):
    european = replace(quoted[0], american=~quoted[0].american)
    model = CarrMadanDirect.from_chain(KNOWN.market, european, quoted[1], parity=False)
    assert KNOWN.worst_errors(model)[0] > 0.03


def test_last_prices_with_stale_trades_among_them(quoted):
    chain, cds = quoted
    stale = np.where(np.arange(len(chain)) % 11 == 5, 1.4, 1.0)
    trades = OptionChain.of(
        chain.strike, chain.maturity, chain.call, american=True, price=chain.price * stale
    )
    assert KNOWN.worst_errors(CarrMadanDirect.from_chain(KNOWN.market, trades, cds))[0] < 0.05


def test_the_smoothing_follows_the_quotes(quoted, model):
    """An earnings date between two expiries costs parameters that a smooth market does not."""

    def bumped(spot, t):
        return KNOWN.local_vol(spot, t) * np.where((t > 58 / 365) & (t <= 91 / 365), 1.4, 1.0)

    known = KNOWN._replace(local_vol=bumped)
    chain = next(known.chains(([16, 30, 44, 58, 91, 120, 182, 365, 730], 13), [0]))
    fitted = CarrMadanDirect.from_chain(known.market, chain, known.cds())
    assert chain.inside_spread(fitted.prices(chain)) > 0.9
    t = np.array([50, 75, 105]) / 365
    assert_allclose(fitted.local_vol(100, t), bumped(100, t), rtol=0.05)
    assert fitted.diagnostics.effective_parameters > model.diagnostics.effective_parameters + 2


def test_a_cds_curve_that_the_puts_contradict_is_noted(quoted):
    chain, cds = quoted
    model = CarrMadanDirect.from_chain(KNOWN.market, chain, replace(cds, spreads=2 * cds.spreads))
    assert any("cheaper than the CDS curve allows" in note for note in model.notes)


def test_a_tail_that_outruns_the_cds_curve_is_noted_and_leaves_f_usable():
    steep = Known(lambda s, t: 0.6 * (s / 100) ** -0.8 + 0 * t, lambda t: 5 + 0 * t, 0.04, 0.0)
    legs = CdsLegs.standard(dt.date(2006, 2, 8), TENORS, steep.market.rates)
    chain, cds = next(steep.chains(SMALL, [0])), CdsQuotes(legs, np.full(8, 0.01), 0.4)
    model = CarrMadanDirect.from_chain(steep.market, chain, cds)
    assert model.diagnostics.rests_on_tail
    assert model.hazard_scale(1.0) > model.hazard_scale(0.0) / 50


def test_the_currency_changes_nothing(quoted, model):
    chain = quoted[0]
    scaled = replace(chain, **{n: getattr(chain, n) / 8 for n in ("strike", "bid", "ask", "price")})
    small = CarrMadanDirect.from_chain(replace(KNOWN.market, spot=12.5), scaled, quoted[1])
    assert_allclose(small.local_vol(STRIKE / 8, T), model.local_vol(STRIKE, T), rtol=1e-6)
    assert_allclose(small.hazard_scale(T) * 8**1.5, model.hazard_scale(T), rtol=1e-6)


def test_a_price_does_not_depend_on_what_else_is_asked(model):
    assert model.call([100, 100, 100], [0.3, 0.7, 2.5])[0] == model.call(100, 0.3)
    assert model.call(100, 2.0 + 1e-9) == pytest.approx(model.call(100, 2.0), abs=3e-3)


def test_a_fit_that_does_not_settle_is_refused(quoted, monkeypatch):
    monkeypatch.setattr(calibration, "MOST_ROUNDS", 1)
    with pytest.raises(ModelError, match="did not converge"):
        CarrMadanDirect.from_chain(KNOWN.market, *quoted)


def test_it_needs_a_cds_curve_and_some_quotes():
    observed = measure_bias.observations(0.5, 0.5)
    with pytest.raises(ModelError, match="needs a CDS curve"):
        CarrMadanDirect.calibrate(Observations(observed.market, observed.options))
    with pytest.raises(ModelError, match="fewer than 4"):
        CarrMadanDirect.calibrate(
            replace(observed, options=observed.options.where(np.arange(54) < 3))
        )


def test_the_coarse_meshs_error_does_not_reach_the_fitted_prices():
    observed = measure_bias.observations(0.35, 0.5)
    quotes, model = observed.options, CarrMadanDirect.calibrate(observed)
    assert_allclose(model.implied_vol(quotes.strike, quotes.maturity), quotes.vol, atol=2.5e-4)
