import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from jtdvol.stats.regression import least_squares
from jtdvol.studies.paper.regress import SPECIFICATIONS

FORMULAS = {
    "log_share": "np.log(default_share) ~ np.log(strike / 100) + np.log(maturity)",
    "log_vol_ratio": "np.log(dupire_vol / local_vol) ~ np.log(strike) + np.log(maturity)",
    "printed_share": "I(default_share / 2) ~ np.log(strike) + np.log(maturity)",
    "log_hazard": "np.log(hazard_scale) ~ maturity + np.log(maturity)",
}


def test_regressions_and_tables_agree_with_statsmodels_on_the_stored_surfaces(
    run_scripts, market_tables
):
    tables = market_tables(range(0, 750, 100), ["GM"])
    results = run_scripts(tables, then=["write_tables"], r2_threshold=0.93)
    surfaces = pd.read_parquet(results / "surfaces.parquet")
    ours = pd.read_csv(results / "regressions.csv")
    assert set(ours.kept) == {True, False}
    for name, formula in FORMULAS.items():
        terms, own = list(SPECIFICATIONS[name].terms), ours[ours.specification == name]
        fits = [smf.ols(formula, day).fit() for _, day in surfaces.groupby("date")]
        assert_allclose(
            own[[*terms, "r2"]], [[*fit.params, fit.rsquared] for fit in fits], rtol=1e-7
        )
        kept = np.array([fit.params for fit in fits if fit.rsquared > 0.93])
        table = pd.read_csv(results / "tables" / f"table{SPECIFICATIONS[name].table}.csv")
        table = table[table.specification == name].set_index("statistic")
        expected = [kept.mean(0), kept.std(0, ddof=1), kept.max(0), kept.min(0)]
        assert_allclose(table.loc[["mean", "std", "max", "min"], terms], expected, rtol=1e-6)
        assert_allclose(table.share_kept, len(kept) / len(fits))


def test_a_constant_or_infinite_series_has_no_r2():
    x = np.arange(5.0)
    assert np.isnan(least_squares(np.full(5, 3.0), x=x).r2)
    fit = least_squares(np.append(x[1:], -np.inf), x=x)
    assert np.isnan([*fit.coefficients.values(), fit.r2]).all()


def test_a_regression_gives_the_textbook_slope_and_r2():
    x, y = np.random.default_rng(1).normal(size=(2, 30))
    fit, slope = least_squares(y, x=x), np.cov(x, y)[0, 1] / x.var(ddof=1)
    expected = [y.mean() - slope * x.mean(), slope, np.corrcoef(x, y)[0, 1] ** 2]
    assert_allclose([*fit.coefficients.values(), fit.r2], expected)
