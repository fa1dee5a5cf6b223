"""Scores in half spreads, large moves, in-sample runs, and the deep puts' slope."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from linked_markets import END, MARKET, START, NextDays, quoted_days
from numpy.testing import assert_allclose

from jtdvol import OptionChain, fit_day
from jtdvol.config import Config
from jtdvol.engine.outcome import NOT_REACHED
from jtdvol.io.csvfile import read_csv, write_csv
from jtdvol.models.direct.carry import Carried, carry_black
from jtdvol.studies.common.names import ALL
from jtdvol.studies.dynamics.carry_forward import DynamicDay, Forecasts, carry
from jtdvol.studies.dynamics.exhibits import score_sentences, scores_table, slope_sentences
from jtdvol.studies.dynamics.forecast_errors import Pair, option_rows, put_change
from jtdvol.studies.dynamics.in_sample import in_sample
from jtdvol.studies.dynamics.later_quotes import Listing
from jtdvol.studies.dynamics.outputs import ERRORS
from jtdvol.studies.dynamics.put_slopes import put_slope, put_slopes
from jtdvol.studies.dynamics.scores import one_sided_quotes, scores, unscored
from jtdvol.studies.dynamics.splits import contracts_show_split

STEPS = ["fit_direct", "collect_direct", "carry_forward", "collect_dynamics", "write_dynamics"]


@pytest.fixture(scope="module")
def next_days(tmp_path_factory):
    return NextDays.of(tmp_path_factory.mktemp("raw"))


def test_a_crash_is_scored_and_a_credit_shock_moves_the_puts_as_predicted(run_scripts, tmp_path):
    # The run's p is this sample's estimate, whose file stands in for the costly refits.
    (folder := tmp_path / "run" / "results" / "dynamics").mkdir(parents=True)
    (folder / "power.csv").write_text("ticker,tenor,p\nX,all,-1.503\n")
    # The crash is to two thirds of the close, exactly as a split of 3 for 2 would be.
    run_scripts(quoted_days([90.0, 90.0, 60.0], [1.0, 1.2, 1.2]), STEPS, p={"X": -1.5})
    errors = read_csv(folder / "errors.csv")
    assert errors.model_rmse.notna().all()
    assert list(errors.large_move) == [False] * 3 + [True] * 3
    overall = read_csv(folder / "scores.csv")
    assert {*overall.days} == {2}
    assert {*overall.in_sample} == {"yes"}
    by_move = read_csv(folder / "scores_by_move.csv").set_index(["move", "target", "rival"])
    crash = by_move.loc["large"]
    assert {*by_move.days} == {1}
    assert crash.model_rmse["cds", "no_change"] < 0.2 * crash.rival_rmse["cds", "no_change"]
    prices = crash.loc["repricing"]
    assert (prices.model_half_spreads < 0.5 * prices.rival_half_spreads).all()

    shock = read_csv(folder / "put_changes.csv").iloc[0]
    assert (shock.tenor, shock.by_stock) == ("1Y", 0)
    assert shock.gain == pytest.approx(shock.by_spread, rel=0.15)


def test_deltas_are_per_share_and_each_rival_is_a_different_model(tmp_path, write_tables):
    close = 60.0
    model = fit_day(
        write_tables(tmp_path, quoted_days([close], [1.0])), "X", str(START), method="direct"
    )
    strike, call = np.array([45.0, 60, 75]), np.array([False, False, True])
    true = [
        MARKET.known(spot).stock(300, 120).american(strike * 100 / spot, np.ones(3), call) * spot
        for spot in (close - 1, close, close + 1)
    ]
    options = OptionChain.of(strike, 1.0, call, american=True, price=true[1] / 100)
    # With the model itself as the fit without default, only Black-Scholes may differ from it.
    found = carry(model, model, options, [1], [55.0]).by_model
    assert_allclose(found["model"].delta, (true[2] - true[0]) / 200, atol=0.01)
    hedges = model.option_hedges(strike, 1.0, call, american=True)
    assert_allclose(hedges.delta, (true[2] - true[0]) / 200, atol=0.01)
    bumped = carry_black(model.market, options, np.zeros(2), close + np.array([-0.5, 0.5]))
    assert_allclose(found["black_scholes"].delta, bumped.prices[1] - bumped.prices[0], atol=0.01)
    assert_allclose(found["no_default"].delta, found["model"].delta)
    assert_allclose(found["no_default"].prices, found["model"].prices)
    assert np.abs(found["black_scholes"].prices - found["model"].prices).max() > 0.1


def scored_day(path, bid, ask):
    """The model misses the first option by 0.1, and the rivals miss the second by 0.5."""
    strike, price = np.array([90.0, 100, 110]), np.full(3, 5.0)
    options = OptionChain.of(strike, 100 / 365, True, american=True, bid=bid, ask=ask, price=price)
    model, rival = (Carried(np.zeros(3), price[None] + x) for x in ([0.1, 0, 0], [0, 0.5, 0]))
    forecasts = Forecasts(options, [1], {"model": model, "black_scholes": rival})
    # The later quotes are three times as wide.
    half = 3 * options.half_spread
    later = Listing(np.full(3, 100), strike, options.call, price - half, price + half, price)
    pair = Pair(START, END, np.full(2, 100.0), 0.0, np.empty(0), later, "")
    label = {"ticker": "X", "date": START, "horizon": "day"}
    write_csv(path, ERRORS.names, [label | row for row in option_rows(forecasts, pair)])
    found = scores(path, 0.95).assign(in_sample="no")
    return found, scores_table(found, unscored(path), one_sided_quotes(path))


@pytest.mark.parametrize("third", [np.nan, 5.0], ids=["last price", "locked"])
def test_a_loss_on_tight_quotes_is_not_hidden_by_a_win_on_wide_ones(tmp_path, third):
    found, table = scored_day(tmp_path / "errors.csv", [4.99, 4.5, third], [5.01, 5.5, third])
    row = found.set_index("target").loc["repricing"]
    assert_allclose([row.model_rmse, row.rival_rmse], np.array([0.001, 0.005]) / np.sqrt(3))
    assert_allclose([row.model_half_spreads, row.rival_half_spreads], np.sqrt([12.5, 0.125]))
    assert "half spreads: the model loses to Black-Scholes" in next(score_sentences(found))
    assert table.panels[0].heading == "Option prices: errors in half spreads"
    assert "1 option price could be scored only in basis points" in " ".join(table.notes)
    assert "in-sample" in next(score_sentences(found.assign(in_sample="yes")))
    assert "in-sample" in scores_table(found.assign(in_sample="yes"), pd.Series(), 0).title


def test_last_prices_alone_are_scored_in_basis_points(tmp_path):
    found, table = scored_day(tmp_path / "errors.csv", np.nan, np.nan)
    assert found.model_half_spreads.isna().all()
    assert "stock price: the model beats Black-Scholes" in next(score_sentences(found))
    assert [panel.heading for panel in table.panels].count(table.panels[0].heading) == 1


STRIKES = np.arange(50.0, 151, 5)


@pytest.mark.parametrize(
    ("later_strikes", "close", "split"),
    [
        (STRIKES, 50, False),
        (np.arange(20.0, 151, 2.5), 50, False),
        (np.arange(35.0, 106, 5), 70, False),  # The vendor keeps only strikes near the close.
        (STRIKES, 200, False),
        (np.empty(0), 50, False),
        (STRIKES / 2, 48, True),
        (STRIKES * 0.8, 81, True),
        ((STRIKES / 1.5).round(2), 66, True),
        (np.arange(600.0, 1500, 100), 950, True),  # The adjusted contracts are not read.
    ],
)
def test_the_contracts_tell_a_split_from_a_crash(later_strikes, close, split):
    first, later = (Listing(np.full(len(k), 90), k, *[None] * 4) for k in (STRIKES, later_strikes))
    assert contracts_show_split(first, later, np.log(close / 100)) == split


@pytest.mark.parametrize(
    ("p", "labels"),
    [
        (-1.5, "no no no"),
        ({"A": -1.21, "B": 0}, "yes yes yes"),
        ({"A": -1.21}, "yes no yes"),
        (-0.7, "yes yes yes"),
        ({"A": -2, "B": -1.5}, "unknown no unknown"),
    ],
)
def test_a_run_at_its_own_estimate_of_p_is_in_sample(tmp_path, p, labels):
    estimates = pd.DataFrame({"ticker": ["A", "B", ALL], "tenor": "all", "p": [-1.213, 0.2, -0.7]})
    estimates.to_csv(tmp_path / "power.csv")
    found = in_sample(["A", "B", ALL], Config(p=p), tmp_path / "power.csv")
    assert list(found.values()) == labels.split()


@pytest.mark.parametrize("linked", [True, False])
def test_the_slope_is_one_on_known_truth_and_zero_without_a_link(next_days, linked):
    found = put_slope(next_days.observations(400, 0, linked), 1, 0.95)
    assert found["slope"] == pytest.approx(float(linked), abs=0.1)
    assert found["p_value_unlinked" if linked else "p_value_model"] < 0.001


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        (-1, 2, "cannot tell"),
        (0.5, 2, "reject unlinked"),
        (-1, 0.5, "reject the model's"),
        (0.2, 0.5, "reject both"),
    ],
)
def test_the_report_says_which_slopes_the_interval_excludes(low, high, words):
    row = {"ticker": "X", "horizon": "day", "slope": (low + high) / 2, "low": low, "high": high}
    assert words in next(slope_sentences(pd.DataFrame([row])))


def test_copies_of_one_firm_do_not_narrow_the_slopes_interval(next_days, tmp_path):
    rows = next_days.observations(100, 0).assign(horizon="day")
    rows["date"] = pd.bdate_range(START, periods=100)
    pd.concat(rows.assign(ticker=name) for name in "ABCD").to_csv(tmp_path / "changes.csv")
    found = put_slopes(tmp_path / "changes.csv", 0.95).set_index("ticker")
    width = found.high - found.low
    assert width[ALL] == pytest.approx(width["A"], rel=0.1)
    assert "never moves" in put_slope(rows.assign(by_spread=0.0), 1, 0.95)["reason"]
    assert "fewer than 10" in put_slope(rows[:9], 1, 0.95)["reason"]


def test_only_a_quoted_spread_of_one_contract_is_an_observation(next_days):
    options, five_years = next_days.puts.options, np.where(np.arange(8) == 5, 1, np.nan)
    expiry = np.round(365 * options.maturity).astype(int)
    later = Listing(expiry, options.strike, options.call, options.bid, options.ask, options.price)
    day = DynamicDay(NOT_REACHED, np.nan, np.nan, NOT_REACHED, NOT_REACHED, next_days.puts)
    pair = Pair(START, END, np.full(2, 100.0), 0.0, np.full(8, 0.05), later, "")
    whole = put_change(day, pair, next_days.elasticity)
    five = pair._replace(spread_changes=0.05 * five_years)
    short = put_change(replace(day, shape_assumed=True), five, next_days.elasticity)
    assert (whole["tenor"], short["tenor"], short["cds_shape_assumed"]) == ("1Y", "5Y", True)
    assert short["by_spread"] == whole["by_spread"] > 0
    rolled = pair._replace(start=dt.date(2005, 3, 19), end=dt.date(2005, 3, 20))
    assert "rolled" in put_change(day, rolled, next_days.elasticity)["reason"]
