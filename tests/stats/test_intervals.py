import numpy as np
import pytest
from inference import coverage

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.stats.intervals import mean_interval

SETTINGS = BootstrapSettings()


def panel(names, days, every=1):
    name, day = (index.ravel() for index in np.indices((names, days)))
    return name, np.busday_offset("2005-01-03", every * day)


@pytest.mark.parametrize("names", [1, 2, 10])
def test_it_covers_the_mean_of_days_that_stay_correlated_for_months(names):
    assert 0.9 <= coverage(750, names, 0.985, 600) < 0.985


def test_it_covers_a_mean_under_shocks_common_to_names_and_to_periods():
    random, (name, date) = np.random.default_rng(0), panel(20, 400)
    by_name = random.standard_normal((20, 1, 200))
    by_period = random.standard_normal((1, 20, 200)).repeat(20, axis=1)

    def covered(shocks, name, date):
        values = shocks + random.standard_normal((20, 400, 200))
        values[random.random(values.shape) < 0.2] = np.nan
        low, high = mean_interval(values.reshape(-1, 200), name, date, SETTINGS)
        return np.mean((low < 0) & (high > 0))

    for shocks in (by_name, by_period, by_name + by_period):
        assert covered(shocks, name, date) > 0.9
    assert covered(by_name, random.permutation(name), date) < 0.5
    assert covered(by_period, name, random.permutation(date)) < 0.5


@pytest.mark.parametrize(
    ("days", "every", "given"), [(239, 1, False), (240, 1, True), (11, 60, False), (13, 21, True)]
)
def test_it_needs_a_long_enough_period_and_a_dozen_dates(days, every, given):
    values = np.random.default_rng(0).standard_normal((3 * days, 1))
    assert np.isfinite(mean_interval(values, *panel(3, days, every), SETTINGS)).all() == given
