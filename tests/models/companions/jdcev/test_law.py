import numpy as np
import pytest
from scipy.integrate import quad

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.jdcev import JDCEV, Steps
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.paper.recovery import Recovery, paper_grid

MARKET = Market(100.0, Curve([0.25, 2.0], [0.03, 0.05]), Curve.flat(0.02))
STRIKE, MATURITY = paper_grid()


def jdcev(vol=0.4, beta=-0.75, b=0.0, c=0.5):
    return JDCEV(MARKET, a=vol * 100**-beta, beta=beta, b=b, c=c)


@pytest.mark.parametrize(("vol", "c"), [(0.4, 0.5), (0.2, 1.0), (0.8, 0.1), (0.3, 0.01), (0.1, 2)])
def test_the_recovery_returns_the_known_truth(vol, c):
    model = jdcev(vol, c=c)
    recovery = Recovery(MARKET, model, model.law, p=2 * model.beta)
    assert recovery.hazard_scale(MATURITY) == pytest.approx(c * model.a**2, rel=1e-6)
    local_vol = recovery.surface(STRIKE, MATURITY).local_vol
    assert local_vol == pytest.approx(model.a * STRIKE**-0.75, rel=1e-6)


def test_the_recovery_follows_a_changing_a():
    a = Steps([0.3, 0.6, 1.0], [50.0, 30.0, 40.0])
    model = JDCEV(MARKET, a=a, beta=-1.0, c=0.4)
    recovery = Recovery(MARKET, model, model.law, p=-2.0)
    assert recovery.hazard_scale(MATURITY) == pytest.approx(0.4 * a(MATURITY) ** 2, rel=1e-6)
    local_vol = recovery.surface(STRIKE, MATURITY).local_vol
    assert local_vol == pytest.approx(a(MATURITY) / STRIKE, rel=1e-6)


@pytest.mark.parametrize(("b", "p"), [(0.0, -1.0), (0.03, -1.5)])
def test_the_truth_is_missed_when_the_hazard_has_another_form(b, p):
    model = jdcev(b=b)
    local_vol = Recovery(MARKET, model, model.law, p).surface(STRIKE, MATURITY).local_vol
    assert np.abs(local_vol / model.local_vol(STRIKE) - 1).max() > 1e-3


def test_the_law_prices_the_models_calls():
    model = jdcev(b=0.03)
    calls = Recovery(MARKET, model, model.law).call(STRIKE, MATURITY)
    assert calls == pytest.approx(model.call(STRIKE, MATURITY), rel=1e-11)


def test_variance_terms_match_differences_of_calls():
    law, t, h = jdcev(b=0.03).law, 0.8, 1e-4
    k = np.array([0.5, 0.9, 1.1, 1.6])
    down, middle, up = (law.call(k + step, t) for step in (-h, 0, h))
    density, above = (up - 2 * middle + down) / h**2, (down - up) / (2 * h)
    dc_dt = (law.call(k, t + h) - law.call(k, t - h)) / (2 * h)
    tilted = law.truncated_moment(-0.9, k, t) / law.moment(-0.9, t)
    terms = law.variance_terms(-0.9, k, t)
    assert terms.free == pytest.approx(2 * dc_dt / (k**2 * density), rel=1e-5)
    assert terms.tail == pytest.approx(above / (k * density), rel=1e-5)
    assert terms.gap == pytest.approx((above - tilted) / (k * density), rel=1e-5)


def test_moments_match_a_strip_of_calls():
    law = jdcev().law
    assert [law.moment(0, 2.0), law.moment(1, 2.0)] == pytest.approx([1, 1])
    assert law.moment(2, 2.0) == pytest.approx(2 * quad(law.call, 0, 20, args=(2.0,))[0])


def test_what_does_not_exist_is_refused():
    with pytest.raises(ModelError, match="infinite"):
        jdcev(c=0.0).law.moment(-1.5, 1.0)
    with pytest.raises(ModelError, match="underflows"):
        jdcev().law.variance_terms(-1.5, 50.0, 0.05)
