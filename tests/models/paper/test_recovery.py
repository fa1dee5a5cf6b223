"""recovery_reference.csv holds 64 values in eight regimes, computed apart from this code."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.survival import Weibull, flat_hazard
from jtdvol.models.paper.recovery import Recovery, paper_grid
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.fourier import FourierVGSSD

REFERENCE = list(
    csv.DictReader(Path(__file__).with_name("recovery_reference.csv").read_text().splitlines())
)
MARKET = Market(100, Curve([0.01, 5], [0.02, 0.07]), Curve([0.01, 5], [0.04, 0.01]))
GM = Recovery(MARKET, Weibull(8.28, 1.26), VGSSD(0.28, 0.35, -0.36, 0.36, tolerance=1e-14))
STRIKE, T = paper_grid()


@pytest.mark.parametrize("route", [lambda law: law, FourierVGSSD], ids=["mixture", "fourier"])
@pytest.mark.parametrize("case", sorted({row["case"] for row in REFERENCE}))
def test_reference_values(case, route):
    for text in (row for row in REFERENCE if row["case"] == case):
        row = {name: float(value) for name, value in text.items() if name != "case"}
        law = route(VGSSD(row["sigma"], row["nu"], row["theta"], row["gamma"]))
        market = Market.flat(row["spot"], row["r"], row["q"])
        model = Recovery(market, Weibull(row["c"], row["a"]), law, row["p"])
        point = row["strike"], row["maturity"]
        assert model.call(*point) == pytest.approx(row["call"], abs=1e-8 * row["spot"], rel=0)
        ours = model.surface(*point)._asdict()
        ours |= {"zeta": model.zeta(*point), "hazard_scale": model.hazard_scale(row["maturity"])}
        for name, value in ours.items():
            assert value == pytest.approx(row[name], rel=1e-6, abs=0), name


def variances_by_differences(model):
    """Eq. (12) as the paper writes it, and Dupire's formula."""
    dk, dt = 0.02, 1e-5
    call, up, down = (model.call(STRIKE + shift, T) for shift in (0, dk, -dk))
    by_time = (model.call(STRIKE, T + dt) - model.call(STRIKE, T - dt)) / (2 * dt)
    r, q = (
        (c.integral(T + dt) - c.integral(T - dt)) / (2 * dt)
        for c in (MARKET.rates, MARKET.dividends)
    )
    dupire = by_time + q * call + (r - q) * STRIKE * (up - down) / (2 * dk)
    jump = STRIKE * model.hazard_scale(T) * model.curve.survival(T) * model.zeta(STRIKE, T)
    convexity = STRIKE**2 * (up - 2 * call + down) / dk**2
    return 2 * (dupire - jump) / convexity, 2 * dupire / convexity


def test_the_surface_is_equation_12_under_sloping_curves():
    local, dupire = variances_by_differences(GM)
    surface = GM.surface(STRIKE, T)
    assert_allclose(surface.local_vol**2, local, rtol=1e-5)
    assert_allclose(surface.dupire_vol**2, dupire, rtol=1e-5)
    assert_allclose(surface.default_share, 1 - local / dupire, rtol=1e-5)


def test_no_hazard_gives_dupire():
    model = replace(GM, curve=flat_hazard(0))
    surface = model.surface(STRIKE, T)
    assert_allclose(surface.local_vol**2, variances_by_differences(model)[1], rtol=1e-5)
    assert not surface.default_share.any()


def test_a_power_of_zero_makes_f_the_hazard():
    assert_allclose(replace(GM, p=0).hazard_scale(T), GM.curve.hazard(T), rtol=1e-14)


def test_put_call_parity_with_the_put_summed_from_its_own_tail():
    k, discount = STRIKE / GM.free_forward(T), MARKET.discount(T)
    below = [1 - FourierVGSSD(GM.law).truncated_moment(p, k, T) for p in (0, 1)]
    alive = GM.curve.survival(T)
    put = discount * (alive * GM.free_forward(T) * (k * below[0] - below[1]) + STRIKE * (1 - alive))
    assert_allclose(GM.call(STRIKE, T) - put, discount * (MARKET.forward(T) - STRIKE), atol=1e-9)


def test_the_scale_of_the_stock_moves_only_f():
    third = replace(GM, market=replace(MARKET, spot=100 / 3))
    assert_allclose(third.surface(STRIKE / 3, T), GM.surface(STRIKE, T), rtol=1e-10)
    assert_allclose(third.hazard_scale(T) * (100 / 3) ** GM.p, GM.hazard_scale(T) * 100**GM.p)


@pytest.mark.parametrize(
    "law", [VGSSD(0.003, 0.3, -0.6, 0.3), VGSSD(0.2, 2.4, -0.1, 0.1), VGSSD(0.1, 0, 0, 0.5)]
)
def test_local_volatility_stays_positive_far_into_the_tails(law):
    vol = replace(GM, law=law).surface(np.geomspace(5, 1000, 60), T[:, :1]).local_vol
    assert (np.isfinite(vol) & (vol > 0)).all()


def test_the_fourier_route_refuses_a_density_it_cannot_resolve():
    with pytest.raises(ModelError, match="too small"):
        replace(GM, law=FourierVGSSD(VGSSD(0.003, 0.3, -0.6, 0.3))).surface(400, 1)


def test_the_grid_has_the_papers_edges():
    assert_allclose(STRIKE[[0, -1]][:, [0, -1]], [[90.909, 110], [71.416, 129.494]], atol=1e-3)


@pytest.mark.parametrize("law", [GM.law, FourierVGSSD(GM.law)])
def test_no_strikes_give_no_values(law):
    model = replace(GM, law=law)
    assert model.call([], 1).shape == model.surface([], 1).local_vol.shape == (0,)
