"""Made-up days with the faults of real ones. The hazard is 0.4% a year whatever the price.

STALE is flat at 50%, with a fifth of its quotes stale. DEAL is under offer. EARN reports tonight.
CLOSE is flat at 40% and 100, but closes at 95. CALM is flat at 3.6%, and HIGH at 70%. WING's σ
rises as √S. ONE has one stale put. Every other strike of SAW is three points off.
"""

import numpy as np
import pandas as pd
import pytest
from inference import run_scripts

from jtdvol import Market, option_prices
from jtdvol.io.csvfile import read_csv

STEPS = ("ingest", "fit_weibull", "fit_vgssd", "recover", "reprice", "collect_days")
DATE, RATE, HAZARD, DAYS = pd.Timestamp("2024-01-17"), 0.04, 0.004, (14, 28, 63, 91, 182, 364)


def chain(vol, strikes, days=DAYS, spot=100.0, half=0.1):
    """`vol` is a number, or a function of the price and the time."""
    k, d, call = (x.ravel() for x in np.meshgrid(strikes, days, [False, True]))
    sigma = vol if callable(vol) else lambda s, t: vol + 0 * s * t
    market = Market.flat(spot, RATE)
    mid = option_prices(market, sigma, lambda t: HAZARD + 0 * t, 0, k, d / 365, call).american
    expiry, kind = DATE + pd.to_timedelta(d, "D"), np.where(call, "call", "put")
    quotes = {"expiry": expiry, "strike": k, "type": kind, "mid": mid, "half": half + 0.004 * mid}
    return pd.DataFrame(quotes).assign(close=spot)


def chains():
    strikes, few = np.arange(60, 151, 2.5), np.arange(80, 123, 2.5)
    stale = chain(0.5, np.arange(70, 141, 5), (42, 70, 161), half=0.8)
    stale.loc[np.random.default_rng(1).random(len(stale)) < 0.2, "mid"] += 3
    one = chain(0.4, strikes)
    one.loc[one.query("type == 'put' and strike == 85").index[2], "mid"] += 2.5
    high, low = chain(0.415, few), chain(0.385, few)
    return {
        "STALE": stale,
        "DEAL": chain(
            lambda s, t: 0.53 - 0.45 * np.exp(-((np.log(s / 15) / 0.12) ** 2)) + 0 * t,
            [12, 13, 14, 15, 16, 17, 20],
            spot=14.8,
            half=0.03,
        ),
        "EARN": chain(
            lambda s, t: np.where(t <= 1 / 365, 1.3, 0.35) + 0 * s,
            np.arange(70, 131, 2.5),
            (1, 7, *DAYS),
            half=0.04,
        ),
        "CLOSE": chain(0.4, strikes, (7, *DAYS)).assign(close=95.0),
        "CALM": chain(0.036, np.arange(90, 111), DAYS[1:], half=0.02),
        "WING": chain(
            lambda s, t: 0.9 * np.sqrt(s / 5) + 0 * t,
            np.arange(2.5, 10.1, 0.5),
            (*DAYS, 728),
            spot=5.0,
            half=0.02,
        ),
        "HIGH": chain(0.7, np.arange(10, 201, 5)),
        "ONE": one,
        "SAW": high.where(high.strike % 5 == 0, low),
    }


@pytest.fixture(scope="module")
def results(tmp_path_factory, write_tables):
    rows = pd.concat(own.assign(ticker=ticker) for ticker, own in chains().items())
    rows = rows.assign(bid=(rows.mid - rows.half).clip(0).round(2), ask=rows.mid + rows.half)
    names = rows.drop_duplicates("ticker")[["ticker", "close"]]
    tables = {
        "options": rows.round({"ask": 2}).drop(columns=["mid", "half", "close"]),
        "spot": names.assign(dividend_yield=0.0),
        "cds": pd.concat(names[["ticker"]].assign(tenor=f"{n}Y", spread_bp=24) for n in (1, 3, 5)),
        "rates": pd.DataFrame({"days": [30, 3650], "rate": RATE}),
    }
    folder = tmp_path_factory.mktemp("bad")
    raw = write_tables(folder / "raw", {name: t.assign(date=DATE) for name, t in tables.items()})
    return run_scripts(raw, folder / "results", [*STEPS, "fit_direct", "collect_direct"])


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
    assert read_csv(results / "direct" / "days.csv").set_index("ticker").quotes_ignored["STALE"] > 2
    assert calm.hazard_scale.between(3.9, 4.4).all()


def test_a_takeover_and_earnings_tonight_are_priced(results):
    quotes = pd.read_parquet(results / "direct" / "quotes.parquet")
    inside = quotes.model_price.between(quotes.bid, quotes.ask)
    assert inside[quotes.used & (quotes.ticker == "DEAL")].mean() >= 0.9
    tonight = (quotes.ticker == "EARN") & (quotes.maturity < 2 / 365)
    assert quotes.used[tonight].sum() >= 10
    assert inside[tonight].all()
