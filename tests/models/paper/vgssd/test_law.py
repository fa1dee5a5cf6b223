import itertools
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import gammaln, kve

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.fourier import FourierVGSSD

K, T = np.geomspace(0.5, 2, 15), np.array([[0.02], [0.3], [2.0]])
laws = st.builds(
    VGSSD,
    st.floats(np.log(0.003), np.log(0.6)).map(np.exp),
    st.floats(np.log(0.001), np.log(2.5)).map(np.exp),
    st.floats(-2.5, 1.5),
    st.floats(0.03, 0.7),
)


def log_density(law, x):
    """Madan, Carr and Chang's closed form."""
    shape, root = 1 / law.nu, np.sqrt(law.theta**2 + 2 * law.sigma**2 / law.nu)
    y = abs(x) * root / law.sigma**2
    constant = np.log(2 / np.sqrt(2 * np.pi) / law.sigma) + shape * np.log(shape) - gammaln(shape)
    power = (shape - 0.5) * np.log(abs(x) / root)
    return constant + power + law.theta * x / law.sigma**2 + np.log(kve(shape - 0.5, y)) - y


@settings(derandomize=True, deadline=None, max_examples=60)
@given(laws, st.sampled_from([1e-6, 1e-10]))
def test_prices_keep_their_tolerance_against_the_fourier_route(law, tolerance):
    assume(law.margin(2**law.gamma) > 0.05)
    ours = replace(law, tolerance=tolerance).call(K, T)
    assert_allclose(ours, FourierVGSSD(law).call(K, T), rtol=0, atol=2 * tolerance)


def test_prices_hold_next_to_an_infinite_forward():
    law = VGSSD(0.3, 0.5, 1.951, 0.5)
    assert 0 < law.margin(1) < 0.003
    assert_allclose(law.call(K, 1), FourierVGSSD(law).call(K, 1), atol=1e-9)


def test_at_one_year_it_is_quantlibs_variance_gamma():
    today = ql.Date(3, 1, 2006)
    ql.Settings.instance().evaluationDate = today
    flat = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    process = ql.VarianceGammaProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)), flat, flat, 0.28, 0.35, -0.36
    )
    for strike in (70, 100, 130):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + 365))
        option.setPricingEngine(ql.VarianceGammaEngine(process))
        ours = 100 * VGSSD(0.28, 0.35, -0.36, 0.4).call(strike / 100, 1)
        assert ours == pytest.approx(option.NPV(), abs=1e-4)


@pytest.mark.parametrize("nu", [0, 1e-13, 1e-9])
def test_without_a_clock_it_is_lognormal(nu):
    black = black_price(Market.flat(1), K, T, 0.3 * T**-0.1)
    assert_allclose(VGSSD(0.3, nu, -0.4, 0.4).call(K, T), black, atol=1e-9)


@pytest.mark.parametrize(
    ("law", "x"),
    [
        (VGSSD(0.28, 0.35, -0.36, 0.4), 6.0),
        (VGSSD(0.22, 2.25, -0.08, 0.4), 1e-4),
        (VGSSD(0.0165, 0.0772, -0.811, 0.4), -0.1),
        (VGSSD(0.003, 0.3, -0.6, 0.4), -0.5),
        (VGSSD(0.003, 0.3, -0.6, 0.4), 0.2),
        (VGSSD(0.04, 0.02, 1.0, 0.4), 0.5),
    ],
)
def test_tail_over_density_keeps_its_digits_where_both_are_tiny(law, x):
    def ratio(y):
        return np.exp(log_density(law, x + y) - log_density(law, x))

    edges = np.union1d([0, abs(x)], np.geomspace(1e-7, 40, 40))
    expected = sum(
        quad(ratio, a, b, epsabs=0, epsrel=1e-10)[0] for a, b in itertools.pairwise(edges)
    )
    assert law.variance_terms(-1.5, np.exp(x - law.psi(1)), 1).tail == pytest.approx(
        expected, rel=1e-8
    )


@pytest.mark.parametrize(
    "parameters",
    [
        (0.28, 0.35, -0.36, 0.36),
        (0.22, 2.25, -0.08, 0.35),
        (0.3, 1e-3, -1, 0.5),
        (0.01, 0.3, -0.5, 0.3),
    ],
)
def test_the_jacobian_matches_differences(parameters):
    k, t = (a.ravel() for a in np.broadcast_arrays(K, T))
    _, jacobian = VGSSD(*parameters, tolerance=1e-13).time_value_and_jacobian(k, t)
    for i, step in enumerate(1e-5 * np.eye(4)):
        up, down = (VGSSD(*(parameters + s), tolerance=1e-14).call(k, t) for s in (step, -step))
        assert_allclose(jacobian[:, i], (up - down) / 2e-5, atol=2e-7)


def test_an_infinite_moment_is_refused():
    with pytest.raises(ModelError, match="infinite"):
        VGSSD(0.5, 1.5, -0.5, 0.4).moment(-1.5, 1)


@pytest.mark.parametrize(
    "parameters", [(0, 1, 0, 1), (1, -1, 0, 1), (1, 1, np.nan, 1), (1, 1, 0, 0)]
)
def test_parameters_outside_the_domain_are_refused(parameters):
    with pytest.raises(ModelError):
        VGSSD(*parameters)
