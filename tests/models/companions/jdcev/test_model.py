import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.special import gamma, hyp1f1

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.jdcev import JDCEV, Steps
from jtdvol.models.market.black import black_price
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.solvers.crank_nicolson import Chain

MARKET = Market.flat(50.0, 0.05)
PAPER = JDCEV(MARKET, a=10.0, beta=-1.0, b=0.02, c=1.0)


def test_time_dependent_prices_match_the_pde():
    market = Market(50.0, Curve([0.5, 2.0], [0.02, 0.05]), Curve.flat(0.03))
    a, b = Steps([0.5, 1.0, 2.0], [3.0, 2.0, 2.5]), Steps([0.75, 2.0], [0.01, 0.08])
    model = JDCEV(market, a=a, beta=-0.5, b=b, c=0.8)
    x, times = np.linspace(-9, 3, 2401), np.linspace(0, 2, 201)
    stock, middle = 50 * np.exp(x), (times[1:, None] + times[:-1, None]) / 2
    variance = a(middle) ** 2 / stock
    killing = b(middle) + 0.8 * variance
    carry = np.diff(np.log(market.forward(times)))[:, None] / 0.01
    chain = Chain.of_diffusion(x, times, carry + killing - variance / 2, variance, killing)
    mass = chain.forward(np.arange(2401) == 1800, damped_steps=2)[-1, 1:]
    strike = np.array([30.0, 50.0, 80.0])
    payoff = market.discount(2.0) * (stock[1:] - strike[:, None])
    assert model.survival(2.0) == pytest.approx(mass.sum(), abs=2e-5)
    assert model.call(strike, 2.0) == pytest.approx(np.maximum(payoff, 0) @ mass, abs=1e-3)
    assert model.put_parts(strike, 2)[0] == pytest.approx(np.maximum(-payoff, 0) @ mass, abs=1e-3)


@pytest.mark.parametrize("beta", [-0.25, -1.0])
@pytest.mark.parametrize("t", [1 / 365, 1.0, 30.0])
def test_the_cev_limit_matches_quantlib(beta, t):
    a = 0.4 * 50**-beta
    model, oracle = JDCEV(Market.flat(50.0), a=a, beta=beta), ql.CEVRNDCalculator(50, a, 1 + beta)
    assert 1 - model.survival(t) == pytest.approx(oracle.massAtZero(t), abs=1e-12)
    for strike in 50 * np.exp(np.array([-0.5, 0.0, 0.3]) * min(np.sqrt(t), 2)):
        # A put is the integral of the distribution function, which includes the mass at zero.
        put, _ = quad(oracle.cdf, 0, strike, args=(t,), points=[0.9 * strike])
        assert model.put(strike, t) == pytest.approx(put, rel=1e-6)


def test_small_beta_gives_mertons_jump_to_ruin():
    model = JDCEV(MARKET, a=0.3 * 50**0.01, beta=-0.01, b=0.02, c=0.5)
    merton = black_price(Market.flat(50.0, 0.05 + 0.02 + 0.5 * 0.09), 55.0, 1.0, 0.3)
    assert model.call(55.0, 1.0) == pytest.approx(merton, rel=1e-3)


@pytest.mark.parametrize("beta", [-0.05, -0.75, -4.0])
@pytest.mark.parametrize(("vol", "b", "c"), [(0.15, 0, 0), (0.4, 0.02, 1), (1.5, 0.5, 0.01)])
def test_prices_are_free_of_arbitrage_from_one_day_to_thirty_years(beta, vol, b, c):
    market = Market.flat(50.0, 0.02, 0.05)
    model = JDCEV(market, a=vol * 50**-beta, beta=beta, b=b, c=c)
    t = np.geomspace(1 / 365, 30, 12)[:, None]
    k = np.concatenate([np.geomspace(0.01, 0.9, 9), [0.98, 1, 1.02], np.geomspace(1.1, 50, 9)])
    strike, unit = k * market.forward(t), market.forward(t) * market.discount(t)
    call, put = model.call(strike, t) / unit, model.put(strike, t) / unit
    assert np.abs(call - put - (1 - k)).max() < 1e-9
    assert min(call.min(), put.min()) >= 0
    assert np.diff(np.diff(call) / np.diff(k)).min() > -1e-7
    assert np.diff(call, axis=0).min() > -1e-9
    assert (np.diff(model.survival(t[:, 0])) <= 0).all()


def test_the_shortest_options_show_the_local_volatility():
    model = JDCEV(Market.flat(50.0), a=10.0, beta=-1.0)
    strike = np.array([44.0, 49.0, 56.0])
    harmonic_mean = 10 * np.log(50 / strike) / (50 - strike)
    assert model.implied_vol(strike, 1 / 365) == pytest.approx(harmonic_mean, rel=1e-5)


@pytest.mark.parametrize("c", [0.0, 1e-9, 0.3, 2.0])
def test_hazard_is_the_slope_of_log_survival(c):
    model = JDCEV(MARKET, a=Steps([1, 2], [25, 20]), beta=-1.0, b=Steps([3, 4], [0.01, 0.04]), c=c)
    t = np.array([1e-3, 0.02, 0.5, 2.5, 30.0])
    slope = np.log(model.survival(t - 1e-5) / model.survival(t + 1e-5)) / 2e-5
    assert model.hazard(t) == pytest.approx(slope, rel=1e-6)
    assert model.survival(0.0) == 1
    assert [model.hazard(0.0), model.intensity(50.0)] == pytest.approx([0.01 + c / 4] * 2)


def test_payment_at_default_is_equation_5_15():
    def moment(p, alpha):  # eq. (5.10) at ν = 1.5
        return 2**p * gamma(p + 2.5) / gamma(2.5) * hyp1f1(-p, 2.5, -alpha / 2)

    def integrand(u):
        alpha = 2500 / (100 / 0.14 * -np.expm1(-0.14 * u))
        jump = 0.04 * np.exp(-0.14 * u) * alpha**1.5 * moment(-1.5, alpha)
        return np.exp(-0.07 * u) * (0.02 * alpha**0.5 * moment(-0.5, alpha) + jump)

    maturity = np.array([[30.0, 1 / 365], [5.0, 30.0]])
    exact = np.vectorize(lambda t: quad(integrand, 0, t)[0])(maturity)
    assert PAPER.default_payment(maturity) == pytest.approx(exact, rel=1e-8)
    assert PAPER.bond(maturity, 0.4) - PAPER.bond(maturity) == pytest.approx(0.4 * exact, rel=1e-8)
    spread = 0.6 * exact[1, 0] / quad(PAPER.bond, 0, 5)[0]
    assert PAPER.cds_spreads(CdsLegs.continuous(5.0, MARKET.rates), 0.4) == pytest.approx([spread])


def test_full_recovery_at_maturity_is_riskless():
    assert PAPER.bond(7.0, 1.0, paid_at="maturity") == pytest.approx(np.exp(-0.35))


@pytest.mark.parametrize(
    ("q", "b", "limit"), [(0, 0, 0), (0, 0.02, 0.02), (0.06, 0.02, 0.02), (0.1, 0.02, 0.05)]
)
def test_proposition_6_1(q, b, limit):
    model = JDCEV(Market.flat(50.0, 0.05, q), a=10.0, beta=-1.0, b=b, c=0.5)
    assert model.asymptotic_spread == pytest.approx(limit)
    assert model.credit_spread(5000.0) == pytest.approx(limit, abs=3e-4)
    assert model.credit_spread(1e-7) == pytest.approx(b + 0.5 * 0.04)
    assert model.ultimate_survival == pytest.approx(model.survival(5000.0))


def test_arguments_broadcast():
    assert PAPER.implied_vol([[40.0], [60.0]], [0.5, 1.0, 2.0]).shape == (2, 3)
    assert PAPER.call(50.0, 1.0).shape == ()
    assert PAPER.put([], []).shape == PAPER.bond([], 0.4).shape == (0,)


@pytest.mark.parametrize(
    ("name", "value"),
    [("a", 0), ("a", [1, 2]), ("beta", 0), ("beta", np.nan), ("b", -0.1), ("b", np.nan), ("c", -1)],
)
def test_bad_parameters_are_named(name, value):
    with pytest.raises(ModelError, match=f"^{name} must"):
        JDCEV(MARKET, **{"a": 10.0, "beta": -1.0, name: value})


@pytest.mark.parametrize(
    ("use", "reason"),
    [
        (lambda: PAPER.call(0.0, 1.0), "strike"),
        (lambda: PAPER.put(50.0, np.nan), "maturity"),
        (lambda: PAPER.survival(-1.0), "times"),
        (lambda: PAPER.bond(1.0, 40), "recovery"),
        (lambda: PAPER.bond(1.0, 0.4, "never"), "paid at"),
        (lambda: JDCEV(Market.flat(50.0, 0, 1.0), 10.0, -1.0).survival(1e4), "overflows"),
    ],
)
def test_bad_arguments_are_refused(use, reason):
    with pytest.raises(ModelError, match=reason):
        use()
