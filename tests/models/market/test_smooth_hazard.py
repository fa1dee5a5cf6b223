import datetime as dt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from jtdvol import CdsLegs, CdsQuotes, Curve, ModelError, bootstrap_hazard, fit_smooth_hazard

LEGS = CdsLegs.standard(dt.date(2014, 8, 29), [6, 12, 24, 36, 60, 84, 120], Curve.flat(0.03))
T = np.linspace(0, 12, 400)


def quotes(*spreads_bp):
    return CdsQuotes(LEGS, np.array(spreads_bp) / 1e4, 0.4)


@pytest.mark.parametrize(
    "curve",
    [
        quotes(6, 8, 13, 20, 35, 50, 65),
        quotes(900, 1100, 1250, 1200, 1100, 1000, 950),
        quotes(9000, 7500, 6200, 5600, 5200, 5100, 5050),
        CdsQuotes.fixed_coupon(LEGS, 0.4, 0.05, upfronts=[0.01, 0.03, 0.07, 0.12, 0.2, 0.25, 0.3]),
    ],
    ids=["rising", "humped", "distressed", "upfront"],
)
def test_it_reprices_the_curve_with_a_positive_hazard(curve):
    fit = fit_smooth_hazard(curve)
    assert fit.exact
    assert np.abs(curve.errors(fit.curve.survival) / curve.spreads).max() < 1e-4
    assert (fit.curve.hazard(T) > 0).all()
    assert fit.curve.survival(12.0) == pytest.approx(
        np.exp(-quad(fit.curve.hazard, 0, 12)[0]), 1e-6
    )


def test_it_finds_a_known_smooth_hazard():
    def survival(t):
        return np.exp(-0.05 * t + 0.04 * (1 - np.exp(-t / 2)))

    fit = fit_smooth_hazard(CdsQuotes(LEGS, LEGS.par_spreads(survival, 0.4), 0.4))
    assert_allclose(fit.curve.hazard(T[:300]), 0.05 - 0.02 * np.exp(-T[:300] / 2), rtol=0.01)


def test_where_no_hazard_reprices_the_curve_it_says_by_how_much_it_misses():
    stale = quotes(300, 310, 320, 180, 340, 345, 350)
    with pytest.raises(ModelError, match="falls too steeply"):
        bootstrap_hazard(stale)
    fit = fit_smooth_hazard(stale)
    assert not fit.exact
    assert fit.miss_bp == pytest.approx(1e4 * np.abs(stale.errors(fit.curve.survival)).max())
    assert 10 < fit.miss_bp < 140
    assert (fit.curve.hazard(T) > 0).all()


def test_the_short_end_can_be_held_anywhere_and_still_reprice():
    curve = quotes(120, 185, 311, 444, 604, 654, 662)
    for start in (0.004, 0.03):
        fit = fit_smooth_hazard(curve, short_end=start)
        assert fit.exact
        assert fit.curve.hazard(0) == pytest.approx(start, rel=1e-4)


def test_the_gradient_of_the_errors_matches_finite_differences():
    mixed = CdsQuotes.fixed_coupon(LEGS, 0.4, [np.nan] * 3 + [0.05] * 4, np.full(7, 0.07))
    alive, change = np.exp(-0.1 * LEGS.times), 1e-6 * LEGS.times
    difference = mixed.errors(lambda t: alive + change) - mixed.errors(lambda t: alive - change)
    assert_allclose(mixed.error_gradient(alive) @ change, difference / 2, rtol=1e-6)
