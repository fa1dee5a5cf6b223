import numpy as np
import pandas as pd
import pytest

from jtdvol.io.csvfile import read_csv
from jtdvol.studies.common.history import History, price_path
from jtdvol.studies.paper.extensions.observed_elasticities import name_elasticities, slope, windows

DATES = pd.bdate_range("2005-01-03", periods=800)
CLOSE = 40 * np.exp(np.cumsum(0.02 * np.random.default_rng(0).standard_normal(len(DATES))))
SPLIT = np.where(DATES < "2006-03-08", 1.0, 0.5)


def estimates(closes, adjusted, rows=slice(None)):
    """For 1-year spreads that follow the true price exactly, with an elasticity of -1.2."""
    days, spreads = (
        DATES.to_numpy().astype("datetime64[D]").astype(int)[rows],
        np.full((800, 8), np.nan),
    )
    spreads[:, 1], near, none = np.log(5 * CLOSE**-1.2), np.diff(days) <= 7, days < 0
    path = price_path(days, closes[rows], days[1:][near], np.diff(np.log(adjusted[rows]))[near])
    found = name_elasticities(
        History(days, closes[rows], path, spreads[rows], 0 * days, none, none), 0.95
    )
    columns = ["tenor", "days", "slope", "error", "n", "dropped", "low", "high"]
    return pd.DataFrame(found, columns=columns)


@pytest.mark.parametrize(("adjusted", "dropped"), [(CLOSE, 0), (CLOSE * SPLIT, 1)])
def test_a_split_does_no_harm_whether_or_not_the_vendor_adjusted_it(adjusted, dropped):
    found = estimates(CLOSE * SPLIT, adjusted)
    assert list(found.days) == [7, 28, 91]
    assert list(found.slope) == pytest.approx([-1.2] * 3)
    assert list(found.dropped) == [dropped] * 3
    assert list(found.n + dropped) == [160, 40, 12]


def test_the_move_over_a_gap_is_neither_lost_nor_taken_for_a_week():
    found = estimates(CLOSE, CLOSE, (DATES < "2006-02-01") | (DATES > "2006-03-15"))
    assert list(found.slope) == pytest.approx([-1.2] * 3)
    assert found.n[0] < 156


def test_changes_last_their_horizon_and_do_not_overlap():
    days = np.array([0, 7, 13, 21, 42, 47, 48])
    assert [days[ends].tolist() for ends in windows(days, 0, 7)] == [
        [0, 7, 13, 42],
        [7, 13, 21, 48],
    ]


@pytest.mark.parametrize("changes", [12, 150])
def test_the_interval_covers_with_few_changes_and_heavy_tails(changes):
    random = np.random.default_rng(1)
    draws = random.standard_t(5, (600, 2, changes))
    ends = np.array([slope(x, 2 * x + noise * (1 + np.abs(x)), 0.95)[2:] for x, noise in draws])
    assert 0.9 < np.mean((ends[:, 0] < 2) & (ends[:, 1] > 2)) < 0.99


def test_the_run_needs_no_options_and_leaves_out_a_spike(run_scripts):
    spot = pd.DataFrame({"date": DATES, "ticker": "X", "close": CLOSE})[:100:5]
    cds = pd.concat(
        spot.assign(tenor=tenor, spread_bp=300 * (spot.close / 40) ** power).drop(columns="close")
        for tenor, power in (("1Y", -1.5), ("3Y", -1.1), ("5Y", -0.8))
    )
    cds.loc[50, "spread_bp"] *= 4
    table = read_csv(
        run_scripts({"spot": spot, "cds": cds}, ["measure_power"]) / "tables/power.csv"
    )
    assert list(table.tenor) == ["1Y", "3Y", "5Y"]
    assert list(table.elasticity) == pytest.approx([-1.5, -1.1, -0.8])
    assert (set(table.horizon_days), set(table.observations)) == ({7}, {17})


def test_a_change_of_clause_is_not_taken_for_a_move_in_the_spread(run_scripts):
    spot = pd.DataFrame({"date": DATES, "ticker": "X", "close": CLOSE})[:100:5]
    switched = spot.date >= "2005-03-08"
    spreads = (0.03 + 0.01 * switched) * (spot.close / 40) ** -1.2
    markit = pd.DataFrame(
        {"Date": spot.date, "Ticker": "X", "Tier": "SNRFOR", "Ccy": "USD", "Recovery": 0.4}
        | {"DocClause": np.where(switched, "XR", "MR")}
        | dict.fromkeys(("Spread1y", "Spread3y", "Spread5y"), spreads)
    )
    results = run_scripts({"spot": spot, "markit": markit}, ["measure_power"])
    table = read_csv(results / "tables" / "power.csv")
    assert list(table.elasticity) == pytest.approx([-1.2] * 3)
    assert list(table.changes_dropped) == [1] * 3
