import pandas as pd
import pytest

from jtdvol.csvfile import read_csv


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
