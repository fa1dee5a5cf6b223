"""The estimate of p from raw files: splits, an index, and the target `robustness`."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.errors import InputError
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.direct.hazard_power import load_histories, load_index
from jtdvol.studies.direct.lagged_elasticities import Changes

LIQUIDITY = ["sample_liquidity", "vary_liquidity", "summarise_liquidity"]


def test_a_crash_is_kept_if_it_is_known_not_to_be_a_split(run_scripts):
    days = pd.DataFrame({"date": pd.bdate_range("2005-01-03", periods=12)})
    crash = days.assign(close=[40] * 11 + [25])
    index = days.assign(ticker="SPX", close=1200 + np.arange(12))
    spot = [crash.assign(ticker="KNOWN", cfadj=1), crash.assign(ticker="UNKNOWN"), index]
    cds = [days.assign(ticker=name, tenor="5Y", spread_bp=300) for name in ("KNOWN", "UNKNOWN")]
    results = Results(run_scripts({"spot": pd.concat(spot), "cds": pd.concat(cds)}), 1)
    for adjusted, dropped in ((False, [0, 1]), (True, [0, 0])):
        config = Config(estimate_p={"closes_adjusted": adjusted, "market_index": "spx"})
        firms = dict(load_histories(results, config))
        assert [Changes.of(firm).observed.dropped.sum() for firm in firms.values()] == dropped
    moves = load_index(results, config).over_steps(firms["KNOWN"])
    assert moves[-1] == pytest.approx(np.log(1211 / 1210))
    with pytest.raises(InputError, match="no closes for DJX"):
        load_index(results, Config(estimate_p={"market_index": "DJX"}))


def test_robustness_estimates_p_under_a_premium_without_the_target_direct(
    run_scripts, market_tables
):
    tables = market_tables([300], ["GM"])
    today = tables["spot"].iloc[0]
    random, curve = np.random.default_rng(0), tables["cds"].iloc[[1, 3, 5]]
    returns, shocks = random.normal(0, [[0.02], [0.003]], (2, 160))
    dates = pd.bdate_range(pd.Timestamp(today.date) + pd.Timedelta(days=1), periods=160)
    later = pd.DataFrame({"date": dates.strftime("%Y-%m-%d"), "ticker": "GM"})
    multiple = np.exp(np.cumsum(np.repeat([-0.1, -0.6], 80) * returns + shocks))
    quotes = [
        later.assign(tenor=q.tenor, spread_bp=q.spread_bp * multiple) for q in curve.itertuples()
    ]
    tables["cds"] = pd.concat([tables["cds"], *quotes])
    closes = later.assign(close=today.close * np.exp(np.cumsum(returns)))
    tables["spot"] = pd.concat([tables["spot"], closes])
    tables["cds"]["spread_bp"] /= 0.6  # The options were priced with only the rest as default.
    settings = {"robustness": {"liquidity_share": [0.4]}, "ingest": {"holidays": "none"}}

    results = run_scripts(tables, [*LIQUIDITY, "measure_power"], **settings)
    by_share = read_csv(results / "robustness" / "power.csv").set_index("liquidity_share")
    assert not (results / "direct").exists()
    assert (results / "cache" / "0-of-1.liquidity.pack").exists()
    assert by_share.p[0.4] < 1.3 * by_share.p[0] < 0
    assert list(by_share.days_with_warnings) == [1, 0]
    assert by_share.one_p_rejected.str.contains("through time").all()
    halves = read_csv(results / "tables" / "power_periods.csv").query("horizon_days == 7")
    assert list(halves.groupby("start").elasticity.mean()) == pytest.approx([-0.1, -0.6], abs=0.1)


def test_robustness_fits_nothing_and_loads_no_numba_without_a_history(run_scripts, market_tables):
    results = run_scripts(market_tables([300], ["GM"]), LIQUIDITY)
    assert not (results / "work" / "vary_liquidity" / "0.jsonl").read_text()
    assert read_csv(results / "robustness" / "power.csv").reason.str.contains("fewer than 60").all()
    code = "import sys, jtdvol.studies.robustness.liquidity_power; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
