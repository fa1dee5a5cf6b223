import datetime as dt

import numpy as np
import pytest
from inference import covered_by_bands
from known_markets import MARKETS, SMALL, TENORS, Known
from numpy.testing import assert_allclose

from jtdvol import CarrMadanDirect, CdsLegs, CdsQuotes, ModelError, fit_smooth_hazard, paper_grid
from jtdvol.models.market.smooth_hazard import hazard_shocks

KNOWN, (STRIKE, T) = MARKETS["170 bp"], paper_grid()


def smile(steepness):
    def local_vol(spot, t):
        return 0.45 * (1 + steepness * np.tanh(np.log(spot / 100) / 1.5) ** 2) + 0 * t

    known = Known(local_vol, lambda t: 5 + 0 * t, 0.04, 0.0)
    legs = CdsLegs.standard(dt.date(2006, 2, 8), TENORS, known.market.rates)
    cds = CdsQuotes(legs, np.full(8, 0.004), 0.4)
    return [CarrMadanDirect.from_chain(known.market, c, cds) for c in known.chains(SMALL, range(3))]


@pytest.mark.parametrize("p", [0, -3])
def test_the_default_share_is_right_at_another_p(p):
    known = KNOWN._replace(hazard_scale=lambda t: 0.03 / 100**p + 0 * t, p=p)
    chain = next(known.chains(SMALL, [0]))
    model = CarrMadanDirect.from_chain(known.market, chain, known.cds(), p=p)
    assert_allclose(model.surface(STRIKE, T).default_share, known.default_share(STRIKE, T), 0.08)


def test_no_sound_quote_is_ignored_when_the_first_rounds_premiums_are_far_off():
    known = MARKETS["1,500 bp"]
    model = CarrMadanDirect.from_chain(known.market, next(known.chains(SMALL, [0])), known.cds())
    assert model.diagnostics.quotes_ignored == 0


def test_a_smile_gets_a_flat_tail_and_a_flag_only_if_the_convention_matters():
    for model in smile(0.2):
        assert_allclose(model.local_vol(2, 0.5), model.local_vol(30, 0.5))
        assert 0.9 < model.diagnostics.f_tail_low <= 1 <= model.diagnostics.f_tail_high < 1.1
        assert not model.diagnostics.rests_on_tail
    assert all(model.diagnostics.rests_on_tail for model in smile(4))


def test_the_bands_hold_the_fits_with_other_tails():
    model, t = smile(4)[0], np.array([1.0])
    band = model.bands(100, t, level=0.01).hazard_scale  # So low a level leaves only the tail.
    ratios = model.diagnostics.f_tail_low, model.diagnostics.f_tail_high
    assert ratios[1] / ratios[0] > 1.25
    assert band.high / band.low > 0.8 * ratios[1] / ratios[0]


def test_the_bands_cover_known_markets_with_noisy_spreads():
    assert (np.mean([covered_by_bands(seed) for seed in range(8)], axis=0) > 0.88).all()


def test_the_bands_are_as_wide_as_the_scatter_of_repeated_fits():
    """Away from the short end, whose part in the band no noise in the quotes can show."""
    chains = enumerate(KNOWN.chains(SMALL, range(16)))
    models = [CarrMadanDirect.from_chain(KNOWN.market, c, KNOWN.cds(0.01, n)) for n, c in chains]
    bands = np.log([model.bands(STRIKE[4:], T[4:]) for model in models])
    ratios = (bands[:, :, 2] - bands[:, :, 0]).mean(0) / (2 * 1.96) / bands[:, :, 1].std(0, ddof=1)
    assert_allclose(np.median(ratios, axis=(1, 2)), 1.2, atol=0.5)
    narrow, wide = (models[0].bands(100, 0.5, level).hazard_scale for level in (0.5, 0.99))
    assert wide.low < narrow.low < narrow.value == models[0].hazard_scale(0.5) < narrow.high
    with pytest.raises(ModelError, match="level"):
        models[0].bands(100, 0.5, 95)


def test_each_shock_moves_one_spread_and_the_last_moves_only_the_short_end():
    cds = KNOWN.cds()
    curve = fit_smooth_hazard(cds).curve
    shocks = hazard_shocks(cds, curve, 0.001)
    moved = np.array([cds.errors(shock.survival) / cds.spreads for shock in shocks])
    assert_allclose(moved[:-1], 0.001 * np.eye(8), atol=5e-5)
    assert_allclose(moved[-1], 0, atol=3e-3)
    assert shocks[-1].hazard(0) > 1.03 * curve.hazard(0)
