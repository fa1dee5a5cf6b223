"""What becomes of good and bad days."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol.csvfile import read_csv
from jtdvol.data.synthetic.market import true_parameters
from jtdvol.study import surface
from jtdvol.study.outcome import attempt


def days_of(results):
    return read_csv(results / "days.csv")


def test_ordinary_days_come_close_to_the_truth_and_account_for_every_quote(
    run_scripts, market_tables
):
    results = run_scripts(market_tables(tickers=["GM"]))
    days, truth = days_of(results), true_parameters("GM", 1).iloc[[300, 320, 340]]
    assert_allclose(days[["c", "a", "gamma"]], truth[["c", "a", "gamma"]], rtol=0.05)
    assert (days.quotes == days.quotes_used + days.filter(regex="^dropped_").sum(axis=1)).all()
    assert (days[["reprice_call_error", "reprice_survival_error"]] < 1e-4).all(axis=None)
    surfaces = pd.read_parquet(results / "surfaces.parquet")
    assert len(surfaces) == 3 * 90
    assert_allclose(surfaces.default_share, 1 - (surfaces.local_vol / surfaces.dupire_vol) ** 2)
    assert (surfaces.groupby(["date", "maturity"]).hazard_scale.nunique() == 1).all()


def test_each_bad_day_gets_its_reason_and_stops_nothing(run_scripts, market_tables):
    tables = market_tables(range(100, 240, 20), ["GM"])
    dates = list(tables["spot"].date)
    options, cds = tables["options"], tables["cds"]
    one_expiry = options.expiry == options.groupby("date").expiry.transform("max")
    results = run_scripts(
        {
            "cds": cds[(cds.date != dates[0]) & ((cds.date != dates[1]) | (cds.tenor == "5Y"))],
            "options": options[
                (options.date != dates[2]) & ((options.date != dates[3]) | one_expiry)
            ],
            "spot": tables["spot"].query("date != @dates[4]").drop(columns="dividend_yield"),
            "rates": tables["rates"].query("date != @dates[5]"),
        },
        vgssd={"min_quotes": 4},
    )
    days = days_of(results)
    assert list(days.reason) == [
        "no CDS quotes",
        "fewer than 3 usable CDS tenors",
        "no option quotes",
        "usable option quotes at one expiry only",
        "no stock price",
        "no interest rates",
        "",
    ]
    assert list(days.status) == ["skipped"] * 6 + ["ok"]
    assert list(days.c.notna()) == [False, False] + [True] * 5
    assert "assumed_rate" in days["flags"][5]
    assert "no_dividends" in days["flags"][6]


def test_a_numerical_fault_fails_its_day_alone(run_scripts, market_tables, monkeypatch):
    grids = iter([None, np.float64(0), None])

    def recover(*arguments, real=surface.recover):
        return real(*arguments) if (zero := next(grids)) is None else 1 / zero

    monkeypatch.setattr(surface, "recover", recover)
    days = days_of(run_scripts(market_tables(tickers=["GM"])))
    assert list(days.status) == ["ok", "failed", "ok"]
    assert "FloatingPointError" in days.reason[1]


def test_a_fault_of_the_machine_is_not_blamed_on_the_day():
    def exhausted():
        raise MemoryError

    with pytest.raises(MemoryError):
        attempt(exhausted)


def test_no_usable_day_is_an_error(run_scripts, market_tables, capsys, tmp_path):
    tables = market_tables()
    del tables["cds"]
    with pytest.raises(SystemExit):
        run_scripts(tables)
    assert "no ticker-day can be used (days by reason: no CDS quotes: 6)" in capsys.readouterr().err
    assert not list(tmp_path.rglob("days.csv"))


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


def test_the_fourier_route_gives_the_same_surfaces(run_scripts, market_tables):
    mixture = pd.read_parquet(run_scripts(market_tables()) / "surfaces.parquet")
    fourier = pd.read_parquet(run_scripts(route="fourier") / "surfaces.parquet")
    assert not mixture.equals(fourier)
    pd.testing.assert_frame_equal(mixture, fourier, rtol=1e-7, atol=0)


def test_a_day_that_misses_the_repricing_tolerance_is_flagged_and_kept(run_scripts, market_tables):
    days = days_of(run_scripts(market_tables([300], ["GM"]), reprice={"tolerance": 1e-9}))
    assert (days.status[0], days.reprice_refinements[0]) == ("ok", 2)
    assert "reprice_failed" in days["flags"][0]


def test_a_strong_power_binds_the_margin_and_says_so(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    day = days_of(run_scripts(tables, p=-10, vgssd={"moment_margin": 0.8})).iloc[0]
    assert "moment_margin_binds" in day["flags"]
    assert 1 - day.nu * (-10 * day.theta + 50 * day.sigma**2) == pytest.approx(0.8, abs=1e-5)


def test_recovery_and_convention_reach_the_cds_fit(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    tables["cds"] = tables["cds"].assign(spread_bp=500, recovery=0.25)
    for recovery, c in ((None, 15), (0.5, 10)):
        day = days_of(run_scripts(tables, cds={"convention": "continuous", "recovery": recovery}))
        assert (day.c[0], day.a[0]) == pytest.approx((c, 1), rel=1e-6)


def test_a_cds_curve_that_no_weibull_fits_is_flagged(run_scripts, market_tables):
    cds = market_tables([300, 320], ["GM"])["cds"]
    cds.loc[5, "spread_bp"] /= 100
    results = run_scripts({"cds": cds}, ["write_tables"])
    assert ["poor_cds_fit" in flags for flags in days_of(results)["flags"]] == [True, False]
    assert "fits poorly on 1 day" in (results / "tables" / "table1.md").read_text("utf-8")
