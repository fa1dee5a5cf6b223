"""Made-up days with the faults of real ones. The hazard is 0.4% a year whatever the price.

STALE is flat at 50%, with a fifth of its quotes stale. DEAL is under offer. EARN reports tonight.
CLOSE is flat at 40% and 100, but closes at 95. CALM is flat at 3.6%, and HIGH at 70%. WING's σ
rises as √S. ONE has one stale put. Every other strike of SAW is three points off.
"""

from pathlib import Path

import pandas as pd
import pytest
from inference import run_scripts

from jtdvol.csvfile import read_csv

STEPS = ("ingest", "fit_weibull", "fit_vgssd", "recover", "reprice", "collect_days")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    raw, folder = Path(__file__).with_name("bad_days"), tmp_path_factory.mktemp("bad") / "results"
    return run_scripts(raw, folder, [*STEPS, "fit_direct", "collect_direct"])


def flagged(days, flag):
    return set(days.ticker[days["flags"].str.contains(flag)])


def test_each_flag_names_its_own_days(results):
    days = read_csv(results / "direct" / "days.csv")
    assert set(days.status) == {"ok"}
    assert flagged(days, "poor_fit") == {"SAW", "STALE"}
    assert not flagged(days, "reprice_failed")
    assert "HIGH" not in flagged(days, "f_rests_on_tail")
    for method in (days, read_csv(results / "days.csv")):
        assert flagged(method, "close_contradicts_options") == {"CLOSE"}
    moved = days[days.spot_ratio != 1]
    assert (list(moved.ticker), *moved.spot_ratio) == (["CLOSE"], pytest.approx(100 / 95, 1e-3))


def test_volatility_comes_out_right_or_empty(results):
    grid = pd.read_parquet(results / "direct" / "surfaces.parquet").set_index("ticker")
    for ticker, vol in {"STALE": 0.5, "CLOSE": 0.4, "HIGH": 0.7, "ONE": 0.4}.items():
        assert grid.local_vol[ticker].between(vol - 0.02, vol + 0.02).all()
    calm = grid.loc["CALM"]
    empty = calm.filter(regex="vol|share").isna()
    assert 0 < empty.local_vol.sum() < len(calm) / 2
    assert empty.eq(empty.local_vol, axis=0).all(axis=None)
    assert calm.local_vol[calm.strike.between(99, 101)].between(0.034, 0.038).all()
    assert calm.hazard_scale.between(3.9, 4.4).all()


def test_a_takeover_and_earnings_tonight_are_priced(results):
    quotes = pd.read_parquet(results / "direct" / "quotes.parquet")
    inside = quotes.model_price.between(quotes.bid, quotes.ask)
    assert inside[quotes.used & (quotes.ticker == "DEAL")].mean() >= 0.9
    tonight = (quotes.ticker == "EARN") & (quotes.maturity < 2 / 365)
    assert quotes.used[tonight].sum() > 10
    assert inside[tonight].all()
