import numpy as np
import pytest
from scipy.integrate import quad

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.jdcev import Steps
from jtdvol.models.companions.jdcev.clock import Clock
from jtdvol.models.market.curves import Curve, Market


def test_steps_include_their_knot_and_go_on():
    steps = Steps([1.0, 3.0], [2.0, 5.0])
    assert steps([0, 1, 1.01, 9]).tolist() == [2, 2, 5, 5]
    assert steps.integral([0, 0.5, 2, 9]).tolist() == [0, 1, 7, 42]


@pytest.mark.parametrize(
    ("knots", "values"), [([], []), ([1, 1], [1, 2]), ([1], [1, 2]), ([0, 1], [1, 2])]
)
def test_bad_steps_are_refused(knots, values):
    with pytest.raises(ModelError, match="knots"):
        Steps(knots, values)


@pytest.mark.parametrize("beta", [-0.2, -4.0])
def test_the_clock_is_the_integral_of_equation_5_2(beta):
    rates = Curve([0.5, 2, 12], [0.01, 0.04, 0.06])
    dividends = Curve([0.3, 0.31], [0.0, 0.05], stepwise=True)
    a, b = Steps([0.7, 4.0], [0.3, 0.5]), Steps([1.5, 6.0, 7.0], [0.02, 1.5, 0.1])
    clock = Clock(Market(2.0, rates, dividends), a, b, beta)

    def rate(u):
        growth = rates.integral(u) - dividends.integral(u) + b.integral(u)
        return a(u) ** 2 * np.exp(-2 * abs(beta) * growth)

    x = 2.0 ** abs(beta) / abs(beta)
    for t in 1e-5, 0.305, 5.0, 30.0:
        kinks = [u for u in (0.3, 0.31, 0.5, 0.7, 1.5, 2, 6, 12) if u < t]
        tau, _ = quad(rate, 0, t, points=kinks or None, epsabs=0, epsrel=1e-12)
        assert clock(t) == pytest.approx(2 * tau / x**2, rel=1e-11, abs=0)
    assert clock.limit() == pytest.approx(clock(2000.0), rel=1e-12)
