"""What becomes of good and bad days."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol.data.synthetic.market import true_parameters
from jtdvol.engine.outcome import attempt
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.paper import recover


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
        cds={"short_curves": "skip"},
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

    def faulty(*arguments, real=recover.recover):
        return real(*arguments) if (zero := next(grids)) is None else 1 / zero

    monkeypatch.setattr(recover, "recover", faulty)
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
