import numpy as np
import pytest
from scipy.signal import lfilter

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.stats.difference import NoTest, PeriodMean, mean_difference
from jtdvol.stats.intervals import mean_interval

SETTINGS = BootstrapSettings()


def period(values, first_day=0):
    """`values` has a row for each firm and a column for each trading day."""
    firms, days = values.shape
    dates = np.tile(np.busday_offset("2005-01-03", first_day + np.arange(days)), firms)
    return PeriodMean.of(values.ravel(), np.arange(firms).repeat(days), dates, firms, SETTINGS)


def compare(before, after, gap=0):
    return mean_difference(period(before), period(after, before.shape[1] + gap), 0.95)


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize("firms", [1, 8])
def test_against_a_constant_the_interval_is_that_of_the_other_mean(firms):
    values = noise(firms, 300) + np.arange(firms)[:, None]
    dates = np.tile(np.busday_offset("2005-01-03", np.arange(300)), firms)
    ends = mean_interval(values.reshape(-1, 1), np.arange(firms).repeat(300), dates, SETTINGS)
    found = compare(np.ones((firms, 250)), values)
    assert [found.low, found.high] == pytest.approx(ends[:, 0] - 1)
    at_the_end = compare(np.ones((firms, 250)), values - found.low)
    assert at_the_end.p_value == pytest.approx(0.05)


def test_the_lasting_levels_of_many_firms_cancel():
    before, after = noise(2, 8, 300)
    levels = 10 * np.arange(8)[:, None]
    assert compare(before + levels, after + levels)[:4] == pytest.approx(compare(before, after)[:4])


def test_a_persistent_series_gives_few_false_alarms_and_a_large_shift_is_found():
    paths = lfilter([np.sqrt(1 - 0.985**2)], [1, -0.985], noise(400, 1, 1400))[..., 400:]

    def rejected(shift):
        return np.mean([compare(x[:, :500], x[:, 500:] + shift).p_value < 0.05 for x in paths])

    assert 0.01 < rejected(0) < 0.07
    assert rejected(3) > 0.85


@pytest.mark.parametrize(
    ("before", "after", "gap", "why"),
    [
        (noise(1, 240), noise(1, 240), 0, None),
        (noise(1, 240), noise(1, 239), 0, NoTest.TOO_SHORT),
        (noise(1, 239), noise(1, 240), 0, NoTest.TOO_SHORT),
        (noise(1, 240), noise(1, 240), -1, NoTest.OVERLAP),
        (noise(1, 240), noise(1, 240), -480, None),
        (noise(1, 240), np.full((1, 240), np.nan), 0, NoTest.NO_DAYS),
        (np.full((1, 240), 0.1), np.full((1, 250), 0.1), 0, NoTest.CONSTANT),
    ],
)
def test_a_difference_has_a_test_or_a_reason(before, after, gap, why):
    found = compare(before, after, gap)
    assert found.no_test is why
    assert list(np.isnan([found.low, found.high, found.p_value])) == [bool(why)] * 3
    assert found.difference == pytest.approx(after.mean() - before.mean(), nan_ok=True)
