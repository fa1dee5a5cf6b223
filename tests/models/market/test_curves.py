import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.survival import PiecewiseHazard, Weibull


def test_zero_rates_are_linear_between_knots_and_flat_beyond():
    curve, t = Curve([1, 2], [0.02, 0.04]), np.array([0, 0.5, 1.5, 3])
    assert_allclose(curve.integral(t), t * [0.02, 0.02, 0.03, 0.04])


def test_a_stepwise_curve_keeps_one_dividend_from_spreading():
    market = Market(100, Curve.flat(0), Curve([0.1, 1], [0.1, 0.01], stepwise=True))
    assert_allclose(market.forward([0.1, 0.5, 1]), 100 * np.exp(-0.01))


@pytest.mark.parametrize(
    ("times", "rates"), [([], []), ([2, 1], [0, 0]), ([1], [np.nan]), ([0], [0]), ([1, 2], [0])]
)
def test_bad_curves_are_refused(times, rates):
    with pytest.raises(ModelError):
        Curve(times, rates)


@pytest.mark.parametrize("curve", [Weibull(5, 0.8), PiecewiseHazard([1, 3], [0.02, 0.3])])
def test_the_hazard_is_the_slope_of_log_survival(curve):
    t = np.array([0.3, 2.0, 7.0])
    slope = np.log(curve.survival(t - 1e-6) / curve.survival(t + 1e-6)) / 2e-6
    assert_allclose(curve.hazard(t), slope, rtol=1e-7)


@pytest.mark.parametrize("curve", [Weibull(5, 0.8), PiecewiseHazard([1], [0.02])])
@pytest.mark.parametrize("t", [-1, np.nan])
def test_survival_refuses_a_time_outside_its_domain(curve, t):
    with pytest.raises(ModelError):
        curve.survival(t)
