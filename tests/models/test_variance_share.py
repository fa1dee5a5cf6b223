"""Default's share of the year's expected squared returns, by both methods."""

import numpy as np
import pytest
from headline import covered, error
from known_markets import MARKETS, OUTSIDE_THE_MODEL, Known, random_market

from jtdvol import CarrMadanDirect, Market, ModelError
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.surface import Basis, LocalVol, Tail
from jtdvol.models.market.survival import Weibull, flat_hazard
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd import VGSSD


def test_constant_volatility_and_hazard_give_the_hazard_over_the_total_variance():
    basis = Basis(0.35, np.array([0.1, 2.0]))
    vol = LocalVol(basis, np.zeros(len(basis.terms.size)), Tail(power=0))
    model = CarrMadanDirect(Market.flat(100, 0.04), Dynamics(vol, flat_hazard(0.03), 0), None)
    assert model.variance_share([0.25, 1, 2]) == pytest.approx(0.03 / (0.03 + 0.35**2), rel=1e-3)
    with pytest.raises(ModelError, match="maturity"):
        model.variance_share(0)


def test_the_checking_solver_agrees_with_a_value_computed_apart_from_the_project():
    known = Known(lambda s, t: 0.4 * (s / 100) ** -0.4 + 0 * t, lambda t: 60 + 0 * t, 0.04, 0.02)
    assert known.variance_share() == pytest.approx(0.286, abs=5e-4)
    assert abs(error(known, seed=0)) < 0.03


@pytest.mark.parametrize("p", [0, -1.5])
def test_the_papers_method_equals_its_local_variance_integrated_over_the_density(p):
    model = Recovery(Market.flat(100, 0.04), Weibull(8.0, 1.2), VGSSD(0.3, 0.1, -0.2, 0.5), p)
    edges, logs = np.linspace(0, 1, 41) ** 2, np.linspace(-7, 6, 521)
    t = (edges[1:] + edges[:-1])[:, None] / 2
    strike = model.market.forward(t) / model.curve.survival(t) * np.exp(0.4 * np.sqrt(t) * logs)
    slopes = np.diff(model.call(strike, t)) / np.diff(strike)
    masses = np.diff(slopes) / model.market.discount(t)
    diffusion = np.diff(edges) @ (masses * model.surface(strike[:, 1:-1], t).local_vol ** 2).sum(1)
    default = 1 - model.curve.survival(1.0)
    assert model.variance_share(1) == pytest.approx(default / (default + diffusion), rel=3e-3)


@pytest.mark.parametrize("name", ["600 bp", "Heston, 60 bp", "Bates, 480 bp"])
def test_the_direct_fit_is_within_three_percent_of_the_truth(name):
    assert abs(error((MARKETS | OUTSIDE_THE_MODEL)[name], seed=0)) < 0.03


def test_the_band_holds_the_truth_when_the_spreads_are_noisy():
    assert sum(covered(random_market(seed), seed) for seed in range(6)) >= 5
