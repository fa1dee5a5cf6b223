import numpy as np
import pandas as pd
import pytest
from known_markets import MARKETS

from jtdvol import fit_smooth_hazard, implied_vol, option_prices
from jtdvol.config.method import QuoteSettings
from jtdvol.io.csvfile import read_csv
from jtdvol.models.market.chain import OptionRows
from jtdvol.studies.paper.quotes import PaperQuotes


def days_of(results):
    return read_csv(results / "days.csv")


def test_a_stock_split_changes_nothing(run_scripts, market_tables):
    tables = market_tables()
    tables["options"] = tables["options"].drop(columns="implied_vol").assign(exercise="american")
    before = run_scripts(tables, name="before")
    tables["options"][["strike", "bid", "ask"]] /= 3
    tables["spot"]["close"] /= 3
    after = run_scripts(tables, name="after")
    pd.testing.assert_frame_equal(days_of(before), days_of(after), rtol=1e-4, atol=1e-6)
    surfaces = (pd.read_parquet(results / "surfaces.parquet") for results in (before, after))
    pd.testing.assert_frame_equal(*surfaces, rtol=1e-5)


def test_a_strong_power_binds_the_margin_and_says_so(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    day = days_of(run_scripts(tables, p=-10, vgssd={"moment_margin": 0.8})).iloc[0]
    assert "moment_margin_binds" in day["flags"]
    assert 1 - day.nu * (-10 * day.theta + 50 * day.sigma**2) == pytest.approx(0.8, abs=1e-5)


def test_negative_puts_can_stay_in_the_fit(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    tables["cds"]["spread_bp"] *= 1.2
    dropped = read_csv(run_scripts(tables) / "days.csv").iloc[0]
    kept = read_csv(run_scripts(quotes={"negative_puts": "keep"}) / "days.csv").iloc[0]
    assert dropped.dropped_negative_put > 0
    assert (kept.status, kept.dropped_negative_put) == ("ok", 0)
    assert kept.quotes_used == dropped.quotes_used + dropped.dropped_negative_put


def test_volatilities_at_odds_with_their_own_bids_are_flagged_and_prices_can_come_first(
    run_scripts, market_tables
):
    tables = market_tables([300], ["GM"])
    sound = days_of(run_scripts(tables)).iloc[0]
    tables["options"]["implied_vol"] *= 1.25
    wrong = days_of(run_scripts(tables)).iloc[0]
    by_price = days_of(run_scripts(quotes={"prefer": "price"})).iloc[0]
    assert ["vols_outside_spread" in day["flags"] for day in (sound, wrong)] == [False, True]
    assert wrong.inside_spread < 0.3
    assert by_price.inside_spread == sound.inside_spread > 0.9


def test_inside_spread_is_empty_without_bids(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    tables["options"] = tables["options"].drop(columns=["bid", "ask"])
    assert days_of(run_scripts(tables)).inside_spread.isna().all()


def test_parity_forwards_undo_a_wrong_dividend_yield_through_to_the_surface(
    run_scripts, market_tables
):
    tables = market_tables([300], ["GM"])

    def local_vol(**quotes):
        return pd.read_parquet(run_scripts(tables, quotes=quotes) / "surfaces.parquet").local_vol

    right = local_vol(forwards="parity")
    tables["spot"]["dividend_yield"] += 0.06
    assert (local_vol(forwards="parity") / right - 1).abs().max() < 0.002
    assert (local_vol(prefer="price") / right - 1).abs().max() > 0.02


def test_the_models_exercise_premium_comes_nearer_the_european_prices_than_the_trees():
    known = MARKETS["600 bp"]
    strike, t = (x.ravel() for x in np.meshgrid(np.arange(60.0, 141, 10), [0.25, 0.5, 1, 2]))
    call, market = strike >= known.market.forward(t), known.market
    true = option_prices(market, known.local_vol, known.hazard_scale, -1.5, strike, t, call)
    none, bid, ask = np.full(len(t), np.nan), true.american - 0.01, true.american + 0.01
    rows = OptionRows(t, strike, call, call | True, none, bid, ask, none, none, none)
    curve, errors = fit_smooth_hazard(known.cds()).curve, {}
    for source in ("tree", "model"):
        chosen = PaperQuotes.of(rows, market, curve, QuoteSettings(exercise_premium=source), -1.5)
        exact = implied_vol(market, strike, t, true.european, call)[chosen.selection.used]
        errors[source] = np.abs(chosen.quotes.vol - exact).max()
    assert errors["model"] < 5e-4 < 5e-3 < errors["tree"]
