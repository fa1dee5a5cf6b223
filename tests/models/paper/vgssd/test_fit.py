from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.black import black_price, black_vega, implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.fit import BOUNDS, VgssdProblem
from jtdvol.models.paper.vgssd.fourier import FourierVGSSD

UNIT = Market.flat(1)


def problem(law, noise=0.0, **limits):
    """Quotes priced by the Fourier route, which the fit does not use."""
    t = np.repeat([0.08, 0.25, 0.6, 1.0, 2.0], 11)
    k = np.exp(np.tile(np.linspace(-1.8, 1.4, 11), 5) * np.sqrt(law.variance) * t**law.gamma)
    price = FourierVGSSD(law).call(k, t) - np.maximum(1 - k, 0)
    k, t, price = (a[price > 2e-4] for a in (k, t, price))
    vol = implied_vol(UNIT, k, t, price, k >= 1)
    vol *= np.exp(noise * np.random.default_rng(5).standard_normal(len(k)))
    return VgssdProblem(
        k, t, black_price(UNIT, k, t, vol, k >= 1), 1 / black_vega(UNIT, k, t, vol), **limits
    )


def admissible_laws(count):
    """Drawn across the ranges of Tables 2 and 3."""
    random = np.random.default_rng(2010)
    while count:
        nu = np.exp(random.uniform(np.log(0.01), np.log(2.44)))
        law = VGSSD(
            random.uniform(0.03, 0.54), nu, random.uniform(-2.5, 3.1), random.uniform(0.034, 0.69)
        )
        if min(law.margin(-1.5), law.margin(2**law.gamma)) > 0.06 and law.variance < 1:
            count -= 1
            yield law


@pytest.mark.parametrize("law", list(admissible_laws(40)))
def test_noise_free_quotes_give_back_their_parameters(law):
    assert_allclose(astuple(problem(law).fit(-1.5).law), astuple(law), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("law", [VGSSD(0.3, 0, -0.4, 0.45), VGSSD(0.0035, 0.3, -0.6, 0.3)])
def test_where_a_parameter_is_unidentified_the_prices_still_come_back(law):
    fit = problem(law).fit(-1.5)
    assert fit.cost < 1e-5
    assert (fit.law.variance, fit.law.gamma) == pytest.approx((law.variance, law.gamma), rel=1e-3)


def best_by_slsqp(given, p, starts):
    def cost(x):
        try:
            errors = given.weight * (VGSSD(*x).time_value(given.k, given.t) - given.time_value)
        except ModelError:
            return 1e3
        return 100 * np.sqrt(np.mean(errors**2))

    margin = {"type": "ineq", "fun": lambda x: given.least_margin(VGSSD(*x), p) - given.margin}
    ends = [minimize(cost, x, bounds=given.bounds, constraints=margin, tol=1e-10) for x in starts]
    return min(end.fun for end in ends if margin["fun"](end.x) > -1e-7) / 100


STARTS = [(0.3, nu, theta, 0.4) for nu in (0.1, 0.8) for theta in (-0.4, 0.3)]


@pytest.mark.parametrize("law", list(admissible_laws(5)))
def test_with_noise_no_other_optimiser_or_start_does_better(law):
    given = problem(law, noise=0.03)
    assert given.fit(-1.5).cost <= best_by_slsqp(given, -1.5, [*STARTS, astuple(law)[:4]]) * (
        1 + 1e-5
    )


@pytest.mark.parametrize(
    ("law", "p"),
    [
        (VGSSD(0.5, 1.2, -0.5, 0.44), -1.5),
        (VGSSD(0.3, 0.8, -0.4, 0.4), -3),
        (VGSSD(0.2, 0.8, 0.88, 0.4), 0),
    ],
)
def test_the_margin_binds_at_the_best_admissible_fit(law, p):
    given = problem(law)
    assert given.least_margin(law, p) < 0.05
    fit = given.fit(p)
    assert fit.constrained
    assert given.least_margin(fit.law, p) == pytest.approx(0.05, abs=1e-6)
    assert fit.cost <= best_by_slsqp(given, p, STARTS) * (1 + 1e-5)


@pytest.mark.parametrize(
    ("index", "bound", "name"),
    [(0, (0.1, 0.2), "sigma"), (1, (0.5, 2), "nu"), (2, (-0.1, 1), "theta")],
)
def test_bounds_hold_and_are_reported(index, bound, name):
    bounds = (*BOUNDS[:index], bound, *BOUNDS[index + 1 :])
    fit = problem(VGSSD(0.28, 0.35, -0.36, 0.36), bounds=bounds).fit(-1.5)
    assert fit.at_bound == (name,)
    assert bound[0] <= getattr(fit.law, name) <= bound[1]


def test_one_expiry_cannot_fix_gamma():
    with pytest.raises(ModelError, match="two expiries"):
        VgssdProblem(np.linspace(0.8, 1.2, 9), np.ones(9), np.full(9, 0.05), np.ones(9))
