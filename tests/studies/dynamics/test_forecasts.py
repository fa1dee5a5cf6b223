"""The target `dynamics`, from files to its outputs."""

import numpy as np
import pandas as pd
import pytest
from known_histories import History, as_series
from numpy.testing import assert_allclose

from jtdvol import CdsLegs, fit_day
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.dynamics.cds_forecasts import cds_errors
from jtdvol.studies.dynamics.horizons import later_places
from jtdvol.studies.dynamics.scores import scores

STEPS = ["fit_direct", "collect_direct", "carry_forward", "collect_dynamics", "write_dynamics"]
MARKET = History(-1.5, hazard=0.08, lag=0, noise=0, shocks=0)


@pytest.fixture(scope="module")
def week():
    return MARKET.tables("X", seed=3, days=7, option_days=7, listed=True)


def test_on_known_truth_the_model_wins_and_nothing_looks_ahead(run_scripts, week):
    results = run_scripts(week, STEPS, shards=2)
    found = read_csv(results / "dynamics" / "scores.csv").query("horizon == 'day'")
    found = found.set_index(["target", "rival"])
    ratios = found.model_rmse / found.rival_rmse
    assert ratios["cds", "no_change"] < 0.15
    assert ratios["repricing", "black_scholes"] < 0.7
    assert ratios["hedged", "black_scholes"] < 0.9
    assert ratios["repricing", "no_default"] < 1

    model = fit_day(results.with_name("raw"), "X", "2005-01-03", method="direct")
    legs = CdsLegs.standard(pd.Timestamp("2005-01-03").date(), [12, 60], model.market.rates)
    written = read_csv(results / "dynamics" / "elasticities.csv").set_index(["date", "tenor"])
    found = written.loc["2005-01-03"].elasticity[["1Y", "5Y"]]
    assert_allclose(found, model.cds_hedges(legs).elasticity, rtol=2e-3)

    changed, cut = {name: table.copy() for name, table in week.items()}, "2005-01-06"
    for name, column in (("spot", "close"), ("cds", "spread_bp"), ("options", ["bid", "ask"])):
        changed[name].loc[changed[name].date > cut, column] *= 1.005
    # A spike is known for one only later.
    changed["cds"].loc[changed["cds"].date == "2005-01-07", "spread_bp"] *= 3
    other = run_scripts(changed, STEPS, name="changed")
    for name, column in (("errors", "later"), ("elasticities", "date"), ("puts", "date")):
        before, after = (read_csv(r / "dynamics" / f"{name}.csv") for r in (results, other))
        assert not before.equals(after)
        pd.testing.assert_frame_equal(*(t[t[column] <= cut] for t in (before, after)))


def test_options_are_not_scored_across_a_split(run_scripts, week):
    tables = {name: table[table.date <= "2005-01-04"].copy() for name, table in week.items()}
    for name, columns in (("spot", ["close"]), ("options", ["strike", "bid", "ask"])):
        tables[name].loc[tables[name].date == "2005-01-04", columns] /= 2
    errors = read_csv(run_scripts(tables, STEPS) / "dynamics" / "errors.csv")
    assert errors.model_rmse.isna().all()
    assert list(errors.reason[1:]) == ["the stock may have split"] * 2


def test_options_alone_give_a_result_only_when_it_is_asked_for(run_scripts, week, capsys):
    free = {name: week[name][week[name].date == "2005-01-03"] for name in ("options", "spot")}
    with pytest.raises(SystemExit):
        run_scripts(free)
    assert "the target dynamics gives what options alone can" in capsys.readouterr().err
    results = run_scripts(free, STEPS)
    day = read_csv(results / "dynamics" / "puts.csv").iloc[0]
    true = 1 - MARKET.known().stock(300, 100).survival_curve(2.0)(day.maturity)
    assert 0.95 * true < day.implied < 1.3 * true
    assert true < day.bound
    assert np.isnan(day.cds)


def lagging():
    market = History(-1.5)
    history = as_series(market.tables("X", 1, days=400, option_days=1))
    return history, np.tile([-1.5, -1.5, -1.44, -1.35, -1.27, -1.2, -1.1, -1.0], (400, 1))


@pytest.mark.parametrize("horizon", ["day", "week"])
def test_with_lagging_spreads_the_model_learns_the_lag_from_the_past_alone(horizon):
    history, elasticity = lagging()
    later = later_places(history.days, horizon)
    errors = cds_errors(history, elasticity, later)
    size = {name: np.sqrt(np.nanmean(misses[40:] ** 2)) for name, misses in errors.items()}
    assert size["model"] < min(size["regression"], size["model_without_lag"])
    assert size["regression"] < 0.9 * size["no_change"]

    # Change every spread after day 200, and every price after the day forecast.
    moved = (
        history.log_spreads
        + 0.3
        * np.random.default_rng(0).random((400, 8))
        * (history.days > history.days[200])[:, None]
    )
    price = history.path.log_price + 0.1 * (np.arange(400) > later[200])
    other = history._replace(log_spreads=moved, path=history.path._replace(log_price=price))
    changed = cds_errors(other, elasticity, later)
    for name in errors:
        forecasts = [(each["no_change"] - each[name])[:201] for each in (errors, changed)]
        assert_allclose(*forecasts, atol=1e-12)


def test_a_weekly_forecast_does_not_see_the_closes_in_between():
    history, elasticity = lagging()
    later = later_places(history.days, "week")
    between = (np.arange(400) > 200) & (np.arange(400) < later[200])
    path = history.path._replace(log_price=history.path.log_price + 0.05 * between)
    before, after = (
        cds_errors(each, elasticity, later) for each in (history, history._replace(path=path))
    )
    for name in before:
        assert np.isfinite(before[name][200]).all()
        assert_allclose(before[name][200], after[name][200], atol=1e-12)


def test_the_test_of_forecasts_keeps_its_size_when_names_share_their_luck(tmp_path):
    random, dates = np.random.default_rng(0), pd.bdate_range("2005-01-03", periods=150)

    def outcome(edge):
        luck = np.convolve(random.standard_normal(154), np.ones(5), "valid") / 20
        rows = pd.concat(
            pd.DataFrame(
                {"ticker": name, "date": dates, "horizon": "week", "target": "hedged"}
            ).assign(model_rmse=np.sqrt(1 + luck - edge), black_scholes_rmse=1.0)
            for name in "ABC"
        )
        others = ("no_change", "regression", "model_without_lag", "no_default")
        rows.assign(**{f"{name}_rmse": None for name in others}).to_csv(tmp_path / "errors.csv")
        return scores(tmp_path / "errors.csv", 0.95).outcome.iloc[-1]

    assert sum(outcome(0).startswith("model") for _ in range(25)) <= 3
    assert (outcome(0.2), outcome(-0.2)) == ("model better", "model worse")
