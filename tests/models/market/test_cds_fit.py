import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_fit import A_BOUNDS, C_BOUNDS, bootstrap_hazard, fit_weibull
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Curve
from jtdvol.models.market.survival import Weibull

LEGS = CdsLegs.standard(dt.date(2005, 11, 8), [6, 12, 36, 60, 120], Curve.flat(0.04))
CURVES = {
    "steep": [10, 30, 300, 800, 1100],
    "inverted": [4000, 3200, 2100, 1700, 1400],
    "3 bp": [3, 3, 3, 3, 3],
    "3 bp and inverted": [6, 5, 4, 3, 3],
    "25,000 bp": [25000, 25000, 25000, 25000, 25000],
    "25,000 bp and inverted": [25000, 19000, 12000, 10000, 9000],
    "humped": [200, 900, 1200, 700, 400],
}


def quotes(basis_points):
    return CdsQuotes(LEGS, np.array(basis_points) / 1e4, 0.4)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(0.3, 300), st.floats(0.4, 2.5))
def test_exact_spreads_give_back_their_parameters(c, a):
    fit = fit_weibull(CdsQuotes(LEGS, LEGS.par_spreads(Weibull(c, a).survival, 0.4), 0.4))
    assert (fit.curve.c, fit.curve.a) == pytest.approx((c, a), rel=1e-5)
    assert fit.at_bound == ()


@pytest.mark.parametrize("name", CURVES)
def test_no_point_of_a_fine_grid_beats_the_fit_on_an_awkward_curve(name):
    given = quotes(CURVES[name])
    grid = [Weibull(c, a) for c in np.geomspace(*C_BOUNDS, 70) for a in np.geomspace(*A_BOUNDS, 40)]
    assert fit_weibull(given).rmse_bp <= min(given.rmse_bp(curve.survival) for curve in grid) + 1e-6


def test_a_fit_on_a_bound_says_so():
    assert fit_weibull(quotes(CURVES["25,000 bp"]), c_bounds=(1, 100)).at_bound == ("c",)


@pytest.mark.parametrize("name", ["steep", "inverted", "3 bp", "25,000 bp"])
def test_the_piecewise_hazard_fits_exactly(name):
    given = quotes(CURVES[name])
    assert given.rmse_bp(bootstrap_hazard(given).survival) < 1e-6


def test_a_curve_that_needs_a_negative_hazard_is_refused():
    with pytest.raises(ModelError, match="falls too steeply"):
        bootstrap_hazard(quotes(CURVES["humped"]))
