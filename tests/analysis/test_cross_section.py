import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from jtdvol.analysis.cross_section import interval, pooled
from jtdvol.analysis.summary import describe
from jtdvol.config.analysis import BootstrapSettings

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
