import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from jtdvol.analysis.cross_section import by_name, cross_section, interval, pooled
from jtdvol.analysis.study import Study
from jtdvol.analysis.summary import describe
from jtdvol.config import Config
from jtdvol.config.analysis import BootstrapSettings
from jtdvol.csvfile import read_csv
from jtdvol.engine.layout import Results

SETTINGS = BootstrapSettings(block_days=20, draws=200)


def test_the_interval_covers_a_mean_under_shocks_common_to_names_and_to_periods():
    random, names, dates, samples = np.random.default_rng(0), 20, 400, 200
    by_name = random.standard_normal((names, 1, samples))
    by_period = random.standard_normal((1, dates // 20, samples)).repeat(20, axis=1)
    name, date = (index.ravel() for index in np.indices((names, dates)))

    def coverage(shocks, name, date):
        values = shocks + random.standard_normal((names, dates, samples))
        low, high = interval(values.reshape(-1, samples), name, date, SETTINGS, random)
        return np.mean((low < 0) & (high > 0))

    for shocks in (by_name, by_period, by_name + by_period):
        assert 0.88 < coverage(shocks, name, date) < 0.995
    assert coverage(by_name, random.permutation(name), date) < 0.4
    assert coverage(by_period, name, random.permutation(date)) < 0.4


def test_a_few_names_or_a_short_period_get_no_interval():
    for shape in ((3, 400), (20, 60)):
        name, date = (index.ravel() for index in np.indices(shape))
        values = np.ones((len(name), 1))
        assert np.isnan(interval(values, name, date, SETTINGS, np.random.default_rng(0))).all()


def test_pooling_the_names_summaries_equals_summarising_all_their_days():
    values = np.random.default_rng(0).standard_normal(9)
    frame = pd.DataFrame({"ticker": list("AAAAABBBC"), "x": values})
    together = pooled(describe(frame, ["x"], list("ABCD")), ["x"])
    assert_allclose(together.x, [values.mean(), values.std(ddof=1), values.max(), values.min()])
    assert set(together.days) == {9}


def test_groups_and_names_average_the_regressions_kept(run_scripts, market_tables):
    results = run_scripts(market_tables([50, 300, 700], ["GM", "F", "N03"]), r2_threshold=0.93)
    study = Study.load(Results(results, 1), Config())
    rows = read_csv(results / "regressions.csv").query("specification == 'log_share'")
    rows = rows.merge(read_csv(results / "days.csv"), on=["ticker", "date"])
    kept = rows[rows.kept]
    assert 0 < len(kept) < len(rows)
    means = cross_section(study).query("specification == 'log_share' and term == 'log_strike'")
    means = means.set_index("group")["mean"]
    assert_allclose(means["all names"], kept.log_strike.mean())
    assert_allclose(means["2005"], kept.log_strike[kept.date.str.startswith("2005")].mean())
    middling = kept.cds_mean_bp.between(300, 1000)
    assert_allclose(means["300 to 1,000 bp"], kept.log_strike[middling].mean())
    names = by_name(study).set_index("ticker").log_share_log_strike.dropna()
    assert_allclose(names, kept.groupby("ticker").log_strike.mean())
