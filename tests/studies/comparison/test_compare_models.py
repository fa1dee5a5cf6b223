import datetime as dt
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.engine.cache import Cache
from jtdvol.io.csvfile import read_csv
from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.studies.comparison.compare_models import (
    Contender,
    contenders,
    fit_three_ways,
    score_day,
)
from jtdvol.studies.comparison.score import cds_score, held_out_expiries, held_out_strikes

MARKET = Market.flat(100.0)
STRIKE, MATURITY = np.tile([90.0, 100, 110], 3), np.repeat([0.5, 1, 2], 3)
# Each middle strike is 9 points above its neighbours, and the middle expiry 18 above the others.
VOL = 0.3 + 0.09 * (STRIKE == 100) + 0.18 * (MATURITY == 1)
# With no interest, a hazard of 5% has a spread of 300 bp.
CDS = CdsQuotes(CdsLegs.continuous([1.0, 5.0], MARKET.rates), [0.027, 0.034], 0.4)
OBSERVED = Observations(MARKET, VolQuotes(STRIKE, MATURITY, VOL), CDS)


@dataclass
class Level:
    """One volatility, the mean of those that it is shown, so that every error is known by hand."""

    vol: float
    notes: tuple[str, ...]
    top_strike: float
    hazard: float | None

    @classmethod
    def calibrate(cls, observed, top_strike=np.inf, hazard=0.05, needs=0):
        if len(observed.options) < needs:
            raise ModelError("too few quotes")
        return cls(
            observed.options.vol.mean(), ("saw CDS",) * bool(observed.cds), top_strike, hazard
        )

    @property
    def parameters(self):
        return {"vol": self.vol}

    def implied_vol(self, strike, maturity):
        return np.where(strike <= self.top_strike, self.vol, np.nan)

    def survival(self, t):
        if self.hazard is None:
            raise ModelError("off the grid")
        return np.exp(-self.hazard * t)


def scores(*keywords, fitted_to="both"):
    day = SimpleNamespace(ticker="X", date=dt.date(2006, 1, 3))
    entries = (Contender("level", Level, each, fitted_to) for each in keywords)
    fits = [fit_three_ways(Cache(), day, OBSERVED, entry, 3) for entry in entries]
    return score_day(OBSERVED.options, fits, 3)


def rms(*errors):
    return pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_a_refit_does_not_see_the_quotes_that_it_is_scored_on():
    (level,) = scores({})
    # The mean is 39% of all quotes, 36% without the middle strikes, 33% without the middle expiry.
    assert level.vol_rmse == pytest.approx(VOL.std())
    assert (level.held_out.quotes, level.held_expiry.quotes) == (3, 3)
    assert level.held_out.vol_rmse == rms(0.03, 0.21, 0.03)
    assert level.held_out.seen_rmse == rms(0, 0.18, 0)
    assert level.held_expiry.vol_rmse == rms(0.15, 0.24, 0.15)
    assert level.held_expiry.seen_rmse == rms(0.09, 0.18, 0.09)


def test_a_missing_volatility_is_counted_and_scored_for_no_model():
    whole, holed = scores({}, {"top_strike": 105})
    on_common = rms(0.09, 0, 0.09, 0.18, 0.09, 0)
    assert [whole.vol_rmse, holed.vol_rmse, holed.own_vol_rmse] == [on_common] * 3
    assert whole.own_vol_rmse == pytest.approx(VOL.std())
    assert (whole.quotes_without_vol, holed.quotes_without_vol) == (0, 3)
    assert (whole.quotes, whole.common_quotes, holed.common_quotes) == (9, 6, 6)
    assert [whole.held_expiry.vol_rmse, holed.held_expiry.vol_rmse] == [rms(0.15, 0.24)] * 2
    assert (whole.held_expiry.without_vol, holed.held_expiry.without_vol) == (0, 1)


def test_a_model_that_prices_few_quotes_fails_and_takes_none_from_the_others():
    whole, hollow = scores({}, {"top_strike": 95})
    assert (hollow.status, hollow.vol_rmse) == ("failed", None)
    assert hollow.reason == "the fit has no volatility for 6 of 9 quotes"
    assert whole.common_quotes == 9


def test_a_refit_that_fails_leaves_its_reason_and_no_error():
    (level,) = scores({"needs": 7})
    assert (level.status, level.held_out.vol_rmse, level.held_expiry.vol_rmse) == ("ok", None, None)
    assert "no fit without the held-out expiries: too few quotes" in level.notes


def test_the_cds_error_is_in_basis_points_and_a_fit_to_options_predicts_it():
    (joint,), (blind,) = scores({}), scores({}, fitted_to="options")
    assert [joint.cds_rmse_bp, blind.cds_rmse_bp] == [rms(30, 40)] * 2
    assert joint.short_cds_rmse_bp == pytest.approx(30)
    assert (joint.notes, blind.notes) == ("saw CDS", "")


def test_a_model_without_a_cds_curve_keeps_its_option_error():
    (level,) = scores({"hazard": None})
    assert (level.cds_rmse_bp, level.cds_without_spread) == (None, 2)
    assert "no CDS error: off the grid" in level.notes
    assert level.vol_rmse == pytest.approx(VOL.std())


def test_bayraktars_cds_error_has_his_correction_terms():
    # Survival is 1 - t / 50, so protection is 0.6 T / 50 and the annuity T - T² / 100.
    model, t = Bayraktar(MARKET, 0.3, 0.0, v3_eps=-0.02), CDS.legs.maturities
    errors = 1e4 * (0.012 / (1 - t / 100) - CDS.spreads)
    assert cds_score(model, CDS, 2).rmse_bp == rms(*errors)


@pytest.mark.parametrize(("v3_eps", "v3_delta"), [(-0.5, 0), (-0.04, -0.01)], ids=["zero", "rises"])
def test_a_curve_that_stops_being_survival_has_no_cds_error(v3_eps, v3_delta):
    score = cds_score(Bayraktar(MARKET, 0.3, 0.0, v3_eps=v3_eps, v3_delta=v3_delta), CDS, 2)
    assert (score.rmse_bp, score.without_spread) == (None, 1)
    assert "no CDS is priced past 2" in score.note
    # The one-year contract is priced: protection over the integral of 1 + v3_eps t - v3_delta t².
    spread = 0.6 * (v3_delta - v3_eps) / (1 + v3_eps / 2 - v3_delta / 3)
    assert score.short_rmse_bp == rms(1e4 * (spread - 0.027))


def test_compare_fits_every_model_to_one_day_a_month(run_scripts, market_tables, computed_days):
    scripts = ["compare_models", "summarise_comparison"]
    settings = {"quotes": {"negative_puts": "keep"}}
    results = run_scripts(market_tables([300, 301], ["GM"]), scripts, **settings)
    fits, day = read_csv(results / "compare" / "fits.csv"), read_csv(results / "days.csv").iloc[0]
    assert list(fits.model) == [contender.name for contender in contenders(Config())]
    assert (fits.status == "ok").all()
    assert (fits.quotes == day.quotes_used).all()
    assert fits[["held_out_vol_rmse", "held_expiry_vol_rmse"]].notna().all(axis=None)
    assert fits.common_quotes.nunique() == 1
    assert_allclose(
        fits.loc[0, ["own_vol_rmse", "cds_rmse_bp"]].astype(float),
        [day.vol_rmse, day.cds_rmse_bp],
        rtol=1e-6,
    )
    assert computed_days(run_scripts(then=scripts, **settings))["compare_models"] == 0
    # Only our own model drops a negative default-free put. The others' quotes are unchanged.
    assert computed_days(run_scripts(then=scripts))["compare_models"] == 1


def test_held_out_strikes_lie_inside_each_expiry():
    quotes = VolQuotes(np.arange(1.0, 11), [1] * 8 + [2] * 2, np.ones(10))
    assert list(quotes.strike[held_out_strikes(quotes, 3)]) == [2, 5]


def test_held_out_expiries_are_whole_and_lie_between_others():
    quotes = VolQuotes(np.ones(16), np.tile(np.arange(8.0, 0, -1), 2), np.ones(16))
    assert sorted(quotes.maturity[held_out_expiries(quotes, 3)]) == [2, 2, 5, 5]
    assert not held_out_expiries(quotes.where(quotes.maturity < 3), 3).any()


def test_both_of_the_papers_models_take_the_tickers_p():
    listed = contenders(Config(p={"X": -0.5, "default": -2}), "X")
    assert [entry.keywords["p"] for entry in listed if entry.name.startswith("carr-madan")] == [
        -0.5
    ] * 2


def test_a_name_that_says_options_is_not_shown_the_cds():
    to_options = [entry for entry in contenders(Config()) if entry.name.endswith("to-options")]
    assert {entry.fitted_to for entry in to_options} == {"options"}
    for fitted_to, notes in (("options", ""), ("both", "saw CDS")):
        assert scores({}, fitted_to=fitted_to)[0].notes == notes
