import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol import JDCEV, Market
from jtdvol.models.solvers.fokker_planck import solve_law
from jtdvol.models.solvers.killed.forward import Calls, Evolution
from jtdvol.models.solvers.killed.mesh import Mesh

# With a spot of 1 and no carry, X is the stock, and g is c a².
TRUTH = JDCEV(Market.flat(1.0), a=0.5, beta=-0.75, b=0.0, c=0.5)
STRIKES = np.array([0.6, 0.93, 1.0, 1.4])


def solve(nodes, steps, log_vol=0.0):
    mesh = Mesh.build([0.25, 1.0], 0.5, 0.8, -1.5, nodes, steps)
    variance = (0.5 * mesh.nodes**-0.75 * np.exp(log_vol + 0 * mesh.middles[:, None])) ** 2
    return Evolution.solve(mesh, variance, np.append(1, TRUTH.survival(mesh.times[1:])))


def call_error(solved):
    calls = Calls(solved.mesh.nodes, STRIKES, np.zeros(4, int))(solved.masses[-1:])
    return np.abs(calls - TRUTH.call(STRIKES, 1.0)).max()


def test_jdcevs_survival_curve_gives_back_its_f_and_its_calls_at_second_order():
    coarse, fine = solve(150, 20), solve(600, 80)
    assert_allclose(fine.g, 0.125, rtol=2e-3)
    assert call_error(fine) < 2e-5
    assert call_error(coarse) / call_error(fine) > 12
    assert_allclose(fine.masses @ fine.mesh.nodes, 1, rtol=1e-12)


def test_the_derivatives_match_finite_differences():
    solved = solve(80, 12)
    mesh = solved.mesh
    basis = np.stack(np.broadcast_arrays(np.tanh(np.log(mesh.nodes)), mesh.middles[:, None]), -1)
    rows = mesh.times.searchsorted([0.25, 1.0])
    by_mass, by_log_g = solved.derivatives(basis, rows)
    for j in range(2):
        up, down = (solve(80, 12, step * basis[..., j]) for step in (1e-3, -1e-3))
        assert_allclose(by_mass[..., j], (up.masses - down.masses)[rows] / 2e-3, atol=1e-6)
        assert_allclose(by_log_g[:, j], np.log(up.g / down.g) / 2e-3, atol=1e-4)


def test_a_call_beyond_the_mesh_is_worth_its_payoff():
    solved = solve(80, 12)
    calls = Calls(solved.mesh.nodes, np.array([0, 1e9]), np.zeros(2, int))(solved.masses[-1:])
    assert calls == pytest.approx([1, 0], abs=1e-12)


def test_the_separate_solver_matches_jdcev_too():
    truth = JDCEV(Market.flat(100, 0.04, 0.02), a=0.5 * 100**0.75, beta=-0.75, b=0.0, c=0.5)
    law = solve_law(truth.market, truth.local_vol, lambda t: 125 + 0 * t, -1.5, [1, 5], 800, 200)
    assert_allclose(law.call(100 * STRIKES, np.ones(4)), truth.call(100 * STRIKES, 1), atol=2e-3)
    assert_allclose(law.survival([0.3, 1, 5]), truth.survival([0.3, 1, 5]), atol=3e-5)
