import pytest

from jtdvol.io.csvfile import read_csv


def days_of(results):
    return read_csv(results / "days.csv")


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
