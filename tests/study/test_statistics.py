import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from jtdvol.config import BootstrapSettings
from jtdvol.study.regression import SPECIFICATIONS, least_squares
from jtdvol.study.summary import block_interval, two_groups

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
    assert least_squares(np.full(5, 3.0), x)[-1] is None
    assert least_squares(np.append(x[1:], -np.inf), x) == [None] * 3


def test_the_block_bootstrap_covers_a_persistent_mean_where_single_days_do_not():
    random = np.random.default_rng(0)
    series = random.standard_normal((754, 300))
    for n in range(1, len(series)):
        series[n] += 0.8 * series[n - 1]
    series[random.random(series.shape) < 0.2] = np.nan

    def coverage(block):
        low, high = block_interval(series, BootstrapSettings(block_days=block, draws=200), random)
        return np.mean((low < 0) & (high > 0))

    assert 0.85 < coverage(60) < 0.99
    assert coverage(5) < 0.83


def test_a_short_sample_gets_no_interval():
    assert np.isnan(
        block_interval(np.ones((100, 2)), BootstrapSettings(), np.random.default_rng(0))
    ).all()


@pytest.mark.parametrize(
    ("tickers", "groups"),
    [
        (["F", "GM"], (["GM"], ["F"])),
        (["F"], ([], ["F"])),
        (["JCP"], (["JCP"], [])),
        (["X", "F", "DAL"], (["DAL"], ["F", "X"])),
    ],
)
def test_which_names_go_to_tables_2_and_3(tickers, groups):
    assert two_groups(tickers) == groups
