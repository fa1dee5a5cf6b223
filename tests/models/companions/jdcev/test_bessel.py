import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ncx2

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.jdcev.bessel import density, log_moment, moment_slope, tail_moment

MEANS = [1e-3, 0.7, 12.0, 63.0, 70.0, 400.0, 3e4, 5e5]


def cuts(nu, z):
    centre = z + nu + 1
    return centre * np.exp(np.array([-7.0, -2, 0, 1, 3]) * np.sqrt(2 * z + nu + 1) / centre)


@pytest.mark.parametrize("z", MEANS)
@pytest.mark.parametrize("nu", [0.2, 1.5, 30.0])
def test_tails_and_density_are_the_noncentral_chi_square(nu, z):
    y, law = cuts(nu, z), ncx2(2 * nu + 2, 2 * z)
    assert tail_moment(0, nu, z, y, True) == pytest.approx(law.sf(2 * y), rel=1e-8, abs=0)
    assert tail_moment(0, nu, z, y, False) == pytest.approx(law.cdf(2 * y), rel=1e-8, abs=0)
    assert density(nu, z, y) == pytest.approx(2 * law.pdf(2 * y), rel=1e-8, abs=0)


@pytest.mark.parametrize("z", MEANS)
@pytest.mark.parametrize(("q", "nu"), [(-0.5, 1.5), (-5.0, 5.0), (2.5, 0.4)])
def test_truncated_moments_match_quadrature(q, nu, z):
    low, high = cuts(nu, z)[[1, 3]]
    exact, _ = quad(lambda y: (y / z) ** q * 2 * ncx2.pdf(2 * y, 2 * nu + 2, 2 * z), low, high)
    above = tail_moment(q, nu, z, [low, high], True)
    assert above[0] - above[1] == pytest.approx(exact, rel=1e-8)


def test_the_two_tails_add_to_the_moment_over_the_whole_domain():
    """Eq. (5.13): the strided series against Kummer's function and its expansion."""
    random = np.random.default_rng(0)
    for _ in range(400):
        m, z = 0.5 / 10 ** random.uniform(-2, 1), 10 ** random.uniform(-2, 7)
        nu = m * (1 + 2 * random.choice([0, 10 ** random.uniform(-3, 1.7)]))
        total = tail_moment(-m, nu, z, random.choice(cuts(nu, z)), [True, False]).sum()
        assert np.log(total) == pytest.approx(log_moment(-m, nu, z), abs=2e-8 if z > 1e6 else 1e-9)


@pytest.mark.parametrize("z", MEANS[:-1])
def test_slope_is_the_derivative_of_the_log_moment(z):
    up, down = log_moment(-0.8, 1.9, [z / 1.0001, z / 0.9999])
    assert moment_slope(-0.8, 1.9, z) == pytest.approx((up - down) * z / 2e-4, rel=1e-7)


def test_a_series_beyond_its_precision_is_refused():
    with pytest.raises(ModelError, match="loses precision"):
        tail_moment(0, 1.0, 1e8, 1e8, True)
