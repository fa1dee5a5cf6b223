import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jtdvol.models.companions.hurd_yi import GramCharlier, HurdYi
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market
from jtdvol.studies.companions import hurd_yi_daily
from jtdvol.studies.companions.sample import Sample, SampleDay

TRUE = HurdYi(Market.flat(8.0, 0.05), a=1.5, c=0.3, b=10, p=1.5)


def day(number, a, quotes=15):
    """Quotes from the paper's own approximation, at a spot of 100 as the study hands them over."""
    model, rescaled = replace(TRUE, a=a), Market.flat(100.0, 0.05)
    strike, t = (x.ravel()[:quotes] for x in np.meshgrid([5.0, 6.5, 8, 9.5, 11], [0.25, 0.5, 1.5]))
    options = VolQuotes(12.5 * strike, t, GramCharlier(model).implied_vol(strike, t))
    legs = CdsLegs.continuous([1, 3, 5], rescaled.rates)
    cds = CdsQuotes(legs, model.cds_spreads(legs, 0.25), recovery=0.4)
    return SampleDay("F", dt.date(2007, 3, number), Observations(rescaled, options, cds), close=8.0)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, month = tmp_path_factory.mktemp("daily"), [day(1, 1, 3), day(2, 1.0), day(5, 2.0)]
    return folder, hurd_yi_daily.build(folder, Sample([], "Made up.", month))


def test_daily_fits_return_the_parameters_in_dollars_and_the_true_recovery(built):
    failed, *fitted = pd.read_csv(built[0] / "table8.csv").itertuples()
    assert (failed.status, failed.reason) == (
        "failed",
        "the fit needs at least 4 option quotes, not 3",
    )
    for row, a in zip(fitted, (1, 2), strict=True):
        assert (row.a, row.c, row.b, row.p) == pytest.approx((a, 0.3, 10, 1.5), rel=1e-3)
        assert row.recovery == pytest.approx(0.25, abs=1e-3)
        assert row.cds_rmse_bp < 0.1
        assert row.source == "Made up."


def test_table_8s_summaries_come_from_the_runs_days_and_are_not_graded(built):
    claims = {claim.item: claim for claim in built[1]}
    assert {claim.verdict for claim in claims.values()} == {"not graded"}
    assert claims["mean of a"].computed == pytest.approx(1.5, rel=1e-3)
    assert claims["std of a"].computed == pytest.approx(0.5**0.5, rel=1e-3)
    summary = pd.read_csv(built[0] / "table8-summary.csv")
    assert list(summary.a) == pytest.approx([1.5, 0.5**0.5], rel=1e-3)
    assert list(summary.days) == [2, 2]


def test_a_cds_fit_that_fails_keeps_its_reason(built):
    to_options, to_cds = pd.read_csv(built[0] / "table7-own-day.csv").itertuples()
    assert (to_options.date, to_options.status) == ("2007-03-05", "ok")
    assert to_cds.reason == "the fit needs at least 5 CDS quotes, not 3"
