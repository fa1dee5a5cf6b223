import math
import warnings

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.stats import lognorm

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.hurd_yi import (
    DivergenceWarning,
    GramCharlier,
    HilberinkRogers,
    HurdYi,
    dual_jacobi_moments,
)
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market

BASE = HurdYi(Market.flat(7.55, 0.0518), a=3.6421, c=0.2923, b=23.593, p=1.8751)
CALM = HurdYi(Market.flat(1.0, 0.05, 0.02), a=0.01, c=0.12, b=0.3, p=1.2)
BASES = ["asymptotic", "moments", "instantaneous"]
quiet = pytest.mark.filterwarnings("ignore::jtdvol.models.companions.hurd_yi.DivergenceWarning")


def test_moments_are_those_of_proposition_5_1():
    x0, a, r, c, b, t = 1.3, 0.4, 0.07, 0.5, 0.8, 2.0
    r2, r3, a2, a3 = 2 * r + c**2, 3 * (r + c**2), 2 * a + b * c**2, 3 * (a + b * c**2)
    big_a2, big_b2 = a2 * (x0 + a / r) / (r2 - r), a * a2 / (r * r2)
    big_a3, big_b3 = a3 * (x0**2 + big_a2 - big_b2) / (r3 - r2), a3 * big_a2 / (r3 - r)
    big_c3, (e1, e2, e3) = a3 * big_b2 / r3, np.exp([r * t, r2 * t, r3 * t])
    expected = [
        1,
        (x0 + a / r) * e1 - a / r,
        (x0**2 + big_a2 - big_b2) * e2 - big_a2 * e1 + big_b2,
        (x0**3 + big_a3 - big_b3 + big_c3) * e3 - big_a3 * e2 + big_b3 * e1 - big_c3,
    ]
    np.testing.assert_allclose(dual_jacobi_moments(x0, a, r, c, b, t, 3), expected, rtol=1e-12)


def test_moments_hold_at_a_zero_rate():
    t = np.array([0, 1, 5])
    np.testing.assert_allclose(dual_jacobi_moments(2, 0.4, 0, 0.5, 0.8, t)[:, 1], 2 + 0.4 * t)


@quiet
@pytest.mark.parametrize("base", ["asymptotic", "instantaneous"])
@pytest.mark.parametrize("order", range(5))
def test_prices_integrate_the_expanded_density(base, order):
    """Eq. (38) built another way: each weight is chosen to match one more moment."""
    (a, c, b, p), r, t, strike = CALM.parameters.values(), 0.03, 1.5, 1.04
    a_hat, r_hat = p * (a + b * c**2 * (p + 1) / 2), p * (r + c**2 * (p + 1) / 2)
    moments = dual_jacobi_moments(1, a_hat, r_hat, p * c, b, t)
    a, b = (0, 0) if base == "asymptotic" else (a, b)
    mu, sigma = p * (r + c**2 / 2 + a + b * c**2 / 2) * t, p * c * np.sqrt((1 + b) * t)
    law, weights, factors = lognorm(sigma, scale=np.exp(mu)), [], [Polynomial([1.0])]
    for n in range(order + 1):
        known = sum(w * math.perm(n, j) * law.moment(n - j) for j, w in enumerate(weights))
        weights.append((moments[n] - known) / math.factorial(n))
        # The n-th derivative of g is g / yⁿ times a polynomial in log y.
        factors.append(factors[n].deriv() - factors[n] * Polynomial([n + 1, sigma**-2]))

    def mean(payoff, low):
        def integrand(y):
            terms = (w * factors[n](np.log(y) - mu) / (-y) ** n for n, w in enumerate(weights))
            return payoff(y) * law.pdf(y) * sum(terms)

        return np.exp(-0.02 * t) * quad(integrand, low, 8, epsabs=1e-11)[0]

    series = GramCharlier(CALM, base, order)
    call = mean(lambda y: 1 - strike * y ** (-1 / p), strike**p)
    assert series.call(strike, t) == pytest.approx(call, abs=1e-9)
    assert series.bond(t) == pytest.approx(mean(lambda y: y ** (-1 / p), 0.1), abs=1e-9)


@quiet
@pytest.mark.parametrize("base", BASES)
def test_corrections_approach_the_pde_where_the_law_is_nearly_lognormal(base):
    strikes = np.array([0.9, 1, 1.1])
    first, last = (
        np.abs(GramCharlier(CALM, base, order).call(strikes, 0.25) - CALM.call(strikes, 0.25)).max()
        for order in (0, 4)
    )
    assert last < first / 3


@pytest.mark.parametrize("base", BASES)
def test_without_leverage_or_default_it_is_black_scholes_and_silent(base):
    model = HurdYi(CALM.market, a=0, c=0.3, b=0, p=1.5)
    strike, maturity = np.array([0.7, 1, 1.4]), np.array([[0.1], [1]])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        calls = GramCharlier(model, base, 4).call(strike, maturity)
    np.testing.assert_allclose(calls, black_price(model.market, strike, maturity, 0.3), atol=1e-10)


@pytest.mark.parametrize(("order", "bond"), [(3, 0.9620), (4, 0.8663)])
def test_the_base_case_diverges_and_says_so(order, bond):
    with pytest.warns(DivergenceWarning, match="1 have growing terms"):
        assert GramCharlier(BASE, "moments", order).bond(0.5, 0.3228) == pytest.approx(
            bond, abs=5e-5
        )


def test_a_bond_above_the_riskless_one_warns():
    with pytest.warns(DivergenceWarning, match="1 allow arbitrage"):
        GramCharlier(BASE, "instantaneous", 3).bond(0.5)


def test_terms_that_are_not_used_may_overflow():
    steep = HurdYi(CALM.market, a=0, c=1, b=0, p=8)
    assert GramCharlier(steep).call(1, 3) == pytest.approx(black_price(CALM.market, 1, 3, 1))
    with pytest.raises(ModelError, match="overflow"):
        GramCharlier(steep, order=4).call(1, 3)


def test_calibration_recovers_its_own_prices():
    strike, maturity = (x.ravel() for x in np.meshgrid([6, 7, 8, 9.0], [0.2, 0.5, 1.5]))
    quotes = VolQuotes(strike, maturity, GramCharlier(BASE).implied_vol(strike, maturity))
    fit = GramCharlier.calibrate(Observations(BASE.market, quotes))
    assert fit.model.parameters == pytest.approx(BASE.parameters, rel=1e-3)


def test_bad_choices_are_refused():
    with pytest.raises(ModelError, match="base must be one of"):
        GramCharlier(BASE, "normal")
    with pytest.raises(ModelError, match="order must be"):
        GramCharlier(BASE, order=5)
    with pytest.raises(ModelError, match="only HurdYi"):
        GramCharlier(HilberinkRogers(BASE.market, 1, 0.3, 1, 1, 0.5, 2))
    with pytest.raises(ModelError, match="overflow"):
        GramCharlier(HurdYi(BASE.market, 1, 2, 1, 6)).bond(30)
