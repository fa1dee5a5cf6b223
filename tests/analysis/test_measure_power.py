import numpy as np
import pandas as pd
import pytest

from jtdvol.analysis.measure_power import TENORS, name_elasticities, newey_west, windows
from jtdvol.csvfile import read_csv

DATES = pd.bdate_range("2005-01-03", periods=800)
CLOSE = 40 * np.exp(np.cumsum(0.02 * np.random.default_rng(0).standard_normal(len(DATES))))
SPLIT = np.where(DATES < "2006-03-08", 1.0, 0.5)


def estimates(closes, adjusted, rows=slice(None)):
    """For 1-year spreads that follow the true price exactly, with an elasticity of -1.2."""
    spreads = dict.fromkeys(TENORS.values(), np.nan) | {12: 5 * CLOSE**-1.2}
    quotes = pd.DataFrame({"date": DATES, "close": closes, "switches": 0} | spreads)[rows]
    days = quotes.date.to_numpy().astype("datetime64[D]")
    near = np.diff(days).astype(int) <= 7
    found = name_elasticities(quotes, days[1:][near], np.diff(np.log(adjusted[rows]))[near])
    return pd.DataFrame(found, columns=["tenor", "days", "slope", "error", "n", "dropped"])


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


def test_the_error_is_newey_and_wests():
    random = np.random.default_rng(1)
    x, noise = np.cumsum(random.standard_normal((2, 100)), axis=1)
    slope, error = newey_west(x, y := 2 * x + noise)
    centred = x - x.mean()
    scores = centred * (y - y.mean() - slope * centred)
    total = scores @ scores + 2 * sum((1 - k / 5) * scores[k:] @ scores[:-k] for k in range(1, 5))
    assert error == pytest.approx(np.sqrt(total * 100 / 98) / (centred @ centred))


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


def test_a_change_of_clause_is_not_taken_for_a_move_in_the_spread():
    switched = DATES >= "2006-03-08"
    spreads = dict.fromkeys(TENORS.values(), np.nan) | {12: (5 + switched) * CLOSE**-1.2}
    quotes = pd.DataFrame({"date": DATES, "close": CLOSE, "switches": 1 * switched} | spreads)
    found = list(name_elasticities(quotes, np.empty(0, "datetime64[D]"), np.empty(0)))
    assert [(round(row[2], 9), row[-1]) for row in found] == [(-1.2, 1)] * 3
