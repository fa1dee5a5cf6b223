import numpy as np
import pytest

from jtdvol import CarrMadanDirect
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.surface import Basis, LocalVol, Tail


@pytest.fixture(scope="session")
def power_law():
    """The model with σ = vol (S / F)^beta, built with no fit."""

    def build(market, vol, beta, curve, p):
        basis = Basis(vol, np.array([0.1, 2.0]))
        coefficients = beta * (np.arange(len(basis.terms.size)) == 1)
        dynamics = Dynamics(LocalVol(basis, coefficients, Tail(power=beta)), curve, p)
        return CarrMadanDirect(market, dynamics, None, recovery=0.4)

    return build
