import numpy as np
import pytest

from jtdvol.analysis.summary import block_interval, two_groups
from jtdvol.config.analysis import BootstrapSettings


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
