import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import AutoDateLocator

from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.studies.companions import bayraktar_fits
from jtdvol.studies.companions.sample import Sample, SampleDay

TICKER = 'A$, "B$'


def day(month, intensity, expiries=(0.1, 0.3, 1.0, 2.0)):
    market, maturity = Market.flat(100.0, 0.04), np.repeat(expiries, 5)
    strike = np.resize([70.0, 85, 100, 115, 130], len(maturity))
    returns = np.resize([0.025, -0.025], 252)
    model = Bayraktar(market, returns.std(ddof=1) * np.sqrt(252), intensity)
    legs = CdsLegs.continuous([2.0], market.rates)
    options = VolQuotes(strike, maturity, model.implied_vol(strike, maturity))
    cds = CdsQuotes(legs, [0.6 * intensity], 0.4)
    return SampleDay(TICKER, dt.date(2005, month, 3), Observations(market, options, cds, returns))


def test_implied_intensities_follow_the_truth_and_failures_keep_their_reason(tmp_path):
    sample = Sample([day(1, 0.03), day(2, 0.08), day(3, 0.05, (0.1, 1.0))], "Made up.")
    (claim,) = bayraktar_fits.build(tmp_path, sample)
    assert (claim.computed, claim.verdict) == (1.0, "not graded")
    assert "Days here: 2. Made up." in claim.note
    fits = pd.read_csv(tmp_path / "fits.csv")
    assert set(fits["ticker"]) == {TICKER}
    assert (fits["quotes"] + fits["too_short"]).tolist() == [20] * 14 + [10] * 7
    assert fits["reason"].notna().tolist() == [False] * 14 + [True] * 7
    implied = fits.query("intensity_from == 'implied' and status == 'ok'")
    for column in "intensity", "cds_intensity", "bond_spread":
        assert implied[column].tolist() == pytest.approx([0.03] * 3 + [0.08] * 3, rel=1e-2)


def test_a_day_that_cannot_be_fitted_still_gives_figures(tmp_path):
    (claim,) = bayraktar_fits.build(tmp_path, Sample([day(1, 0.03, (0.1,))], "Made up."))
    assert claim.verdict == "not computable"
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        "figures5-8",
        "figures9-12",
        "figures13-15",
    }


def test_a_ticker_stays_text_in_the_csv(tmp_path):
    formula = replace(day(1, 0.03, (0.1,)), ticker="=A1")
    bayraktar_fits.build(tmp_path, Sample([formula], "Made up."))
    assert set(pd.read_csv(tmp_path / "fits.csv").ticker) == {"'=A1"}


@pytest.mark.parametrize(
    ("months", "time_axis"), [([1], False), ([1, 2], False), ([1, 2, 3], True)]
)
def test_one_or_two_days_get_no_time_axis(tmp_path, monkeypatch, months, time_axis):
    figures = {}
    monkeypatch.setattr(
        bayraktar_fits, "save_figure", lambda f, to, _: figures.update({to.name: f})
    )
    bayraktar_fits.build(tmp_path, Sample([day(month, 0.03) for month in months], "Made up."))
    axes = figures["figures13-15"].axes[0]
    assert isinstance(axes.xaxis.get_major_locator(), AutoDateLocator) == time_axis
    assert (axes.lines[0].get_linestyle() != "None") == time_axis
