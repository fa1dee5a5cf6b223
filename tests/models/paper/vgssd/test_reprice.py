import itertools
from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.survival import PiecewiseHazard, Weibull
from jtdvol.models.paper.recovery import Recovery, paper_grid
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.reprice import reprice

MARKET = Market(100, Curve([0.3, 2], [0.03, 0.05]), Curve([0.2, 0.7], [0.05, 0.02], stepwise=True))
GM = Recovery(MARKET, Weibull(8.28, 1.26), VGSSD(0.28, 0.35, -0.36, 0.36))
STRIKE, T = paper_grid()


def errors(model, nodes=400, steps=80):
    result = reprice(model, STRIKE, T[:, 0], nodes, steps)
    return np.array([result.call_error, result.survival_error])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"law": VGSSD(0.3, 0, -0.2, 0.5)},
        {"law": VGSSD(0.22, 2.25, -0.08, 0.35), "curve": Weibull(6, 0.9)},
        {"law": VGSSD(0.003, 1.2, -0.3, 0.3)},
        {"law": VGSSD(0.474, 0.996, -0.441, 0.442)},
        {"law": VGSSD(0.28, 0.2, 0.4, 0.6)},
        {"curve": PiecewiseHazard([0.3, 0.62, 5], [0.02, 0.2, 0.08])},
        {"p": 0},
        {"law": VGSSD(0.527, 2.16, -1.142, 0.18), "p": 0},
        {"p": -3},
    ],
    ids=str,
)
def test_the_recovered_model_gives_back_calls_and_survival(changes):
    assert errors(replace(GM, **changes)).max() < 1e-4


def test_the_error_falls_at_second_order():
    coarse, fine = errors(GM, 320, 80), errors(GM, 640, 160)
    assert_allclose(np.log2(coarse / fine), 2, atol=0.25)


class AsPrinted(VGSSD):
    """Eq. (13) takes only half of the jump term off Dupire's variance."""

    def variance_terms(self, p, k, t):
        terms = super().variance_terms(p, k, t)
        return terms._replace(gap=(terms.tail + terms.gap) / 2)


@pytest.mark.parametrize("nodes", [200, 800])
def test_the_check_fails_on_any_grid_with_equation_13_as_printed(nodes):
    assert errors(replace(GM, law=AsPrinted(*astuple(GM.law)[:4])), nodes)[0] > 1e-2


def test_the_check_fails_when_f_is_one_percent_out():
    class Wrong(Recovery):
        def hazard_scale(self, t):
            return 1.01 * super().hazard_scale(t)

    assert errors(Wrong(GM.market, GM.curve, GM.law))[1] > 5e-4


def test_a_monte_carlo_of_the_recovered_dynamics_agrees():
    random, law, paths = np.random.default_rng(1), GM.law, 200_000
    clock, s = random.gamma(1 / law.nu, law.nu, paths), law.scale(0.05)
    x = law.theta * clock + law.sigma * np.sqrt(clock) * random.standard_normal(paths)
    log_spot = np.log(GM.free_forward(0.05)) + s * x - law.psi(s)
    alive = np.full(paths, GM.curve.survival(0.05))
    times, table = np.linspace(0.05**0.5, 1, 151) ** 2, np.linspace(0, 7, 281)
    for start, end in itertools.pairwise(times):
        t, dt = (start + end) / 2, end - start
        vol = np.interp(log_spot, table, GM.surface(np.exp(table), t).local_vol)
        jump = GM.hazard_scale(t) * np.exp(GM.p * log_spot) * dt
        log_spot += np.log(MARKET.forward(end) / MARKET.forward(start)) + jump - vol**2 * dt / 2
        log_spot += vol * np.sqrt(dt) * random.standard_normal(paths)
        # Paths that fall this far have long since lost their weight.
        log_spot, alive = np.clip(log_spot, 0, 7), alive * np.exp(-jump)
    pde = reprice(GM, STRIKE, T[:, 0])
    payoffs = MARKET.discount(1) * alive * np.maximum(np.exp(log_spot) - STRIKE[-1, :, None], 0)
    for sample, value in zip([alive, *payoffs], [pde.survival[-1], *pde.calls[-1]], strict=True):
        assert abs(sample.mean() - value) < 4 * sample.std() / np.sqrt(paths)
