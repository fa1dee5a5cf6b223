import numpy as np
import pytest

from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.crank_nicolson import Chain

SPOTS = np.linspace(0, 400, 401)
CHAIN = Chain.of_diffusion(SPOTS, np.linspace(0, 1, 51), 0.02 * SPOTS, 0.09 * SPOTS**2, 0.04)
BLACK = black_price(Market.flat(100, 0.04, 0.02), 100, 1, 0.3)
PAYOFF = np.maximum(SPOTS - 100, 0)


def test_the_backward_equation_gives_black_scholes():
    assert CHAIN.backward(PAYOFF, upper=300)[0, 100] == pytest.approx(BLACK, abs=3e-3)


def test_the_forward_equation_gives_black_scholes_and_loses_only_the_killed_mass():
    masses = CHAIN.forward(SPOTS == 100, damped_steps=2)[-1]
    assert masses @ PAYOFF == pytest.approx(BLACK, abs=3e-3)
    assert masses.sum() == pytest.approx(np.exp(-0.04), abs=1e-6)


def test_upwinding_keeps_the_drift_and_leaves_no_negative_rate():
    chain = Chain.of_diffusion(SPOTS, [0, 1], 5.0, 0.01, upwind=True)
    assert chain.down.min() >= 0
    assert (chain.up - chain.down)[0, 1:-1] == pytest.approx(5.0)
