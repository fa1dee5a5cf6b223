import pandas as pd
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


@pytest.mark.parametrize("tenors", [["1Y", "3Y", "5Y"], ["5Y"]])
@pytest.mark.parametrize("coupon", [{}, {"coupon_bp": 100}], ids=["par", "fixed coupon"])
def test_a_liquidity_premium_is_as_if_the_spreads_were_that_much_lower(run_scripts, tenors, coupon):
    def fit(name, scale, premium):
        cds = pd.DataFrame({"tenor": ["1Y", "3Y", "5Y"], "spread_bp": [200.0, 300, 400]})
        cds = cds.assign(date="2016-01-04", ticker="X", spread_bp=scale * cds.spread_bp, **coupon)
        settings = {"liquidity_share": premium, "shape": 0.5}
        results = run_scripts({"cds": cds[cds.tenor.isin(tenors)]}, name=name, cds=settings)
        return days_of(results).iloc[0]

    with_premium, lower = fit("premium", 1, 0.25), fit("lower", 0.75, 0)
    assert (with_premium.c, with_premium.a) == pytest.approx((lower.c, lower.a), rel=1e-3)
    assert with_premium.cds_mean_bp == pytest.approx(lower.cds_mean_bp / 0.75, rel=1e-3)
