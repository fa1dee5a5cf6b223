from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.data.origin import Source
from jtdvol.data.synthetic.market import true_parameters
from jtdvol.studies.common.study import Study
from jtdvol.studies.companions import carr_madan
from jtdvol.studies.paper.checks.published import at_mean_parameters, comparison, published_table
from jtdvol.studies.paper.outputs import REGRESSIONS


@pytest.mark.parametrize(
    ("ticker", "name", "expected"),
    [
        ("GM", "log_share", (-1.02, -2.34, 0.576)),
        ("F", "log_share", (-0.98, -3.05, 0.592)),
        ("GM", "log_vol_ratio", (2.39, -0.473, 0.066)),
        ("F", "log_vol_ratio", (3.40, -0.685, 0.075)),
        ("GM", "printed_share", (1.63, -0.317, 0.049)),
        ("F", "printed_share", (2.17, -0.431, 0.053)),
    ],
)
def test_the_reconciliation_matches_an_independent_calculation(ticker, name, expected):
    assert_allclose(at_mean_parameters(ticker)[name][:3], expected, rtol=5e-3, atol=5e-4)


def test_a_spot_of_100_gives_table_5s_constant():
    assert at_mean_parameters("GM")["log_hazard"][0] == pytest.approx(4.3717, abs=0.05)


@pytest.fixture(scope="module")
def as_if_real():
    days = pd.concat([true_parameters(ticker, 1) for ticker in ("GM", "F")], ignore_index=True)
    days = days.assign(date=days.date.dt.strftime("%Y-%m-%d"), status="ok", flags="")
    return Study(
        Config(), Source("vendor files", False), days, pd.DataFrame(columns=REGRESSIONS.names)
    )


def test_real_data_is_graded_over_the_papers_period_alone(as_if_real):
    later = as_if_real.days.assign(date="2009-01-05", c=0.5)
    days = pd.concat([as_if_real.days.assign(a=lambda d: d.a + 0.2), later], ignore_index=True)
    cells = comparison(replace(as_if_real, days=days))
    means = (
        cells[(cells.statistic == "mean") & (cells.ticker == "GM")].groupby("term").verdict.first()
    )
    assert list(means[["c", "a", "constant"]]) == ["reproduced", "differs", "not computable"]
    assert len(cells) == 16 + 16 + 16 + 3 * 26 + 26
    assert np.isfinite(cells.tolerance).all()


@pytest.mark.parametrize(
    "change",
    [
        lambda study: {"source": Source("", synthetic=True)},
        lambda study: {"source": Source("", False, annotated=True)},
        lambda study: {"days": study.days[study.days.ticker == "GM"]},
        lambda study: {"days": study.days[study.days.date < "2006"]},
        lambda study: {"config": Config(p=-1)},
    ],
)
def test_anything_else_is_not_graded(as_if_real, change):
    assert set(comparison(replace(as_if_real, **change(as_if_real))).verdict) == {"not graded"}


@pytest.mark.parametrize(("statistic", "allowed"), [("mean", 0.25), ("max", 1), ("min", 1)])
@pytest.mark.parametrize(("miss", "verdict"), [(0.9, "reproduced"), (1.1, "differs")])
def test_a_cell_passes_within_its_share_of_the_published_deviation(
    as_if_real, statistic, allowed, miss, verdict
):
    theirs = published_table(1).a["GM"]
    days = as_if_real.days.assign(a=theirs[statistic] + miss * allowed * theirs["std"])
    assert verdict_on(replace(as_if_real, days=days), f"GM {statistic} a") == verdict


@pytest.mark.parametrize(("ratio", "verdict"), [(1.22, "reproduced"), (1.28, "differs")])
def test_a_deviation_passes_within_a_quarter(as_if_real, ratio, verdict):
    swing = np.resize([1, -1], len(as_if_real.days)) * published_table(1).a["GM", "std"]
    days = as_if_real.days.assign(a=1.3 + ratio * swing)
    assert verdict_on(replace(as_if_real, days=days), "GM std a") == verdict


def with_table_4(study, share_kept, **constants):
    """GM's regressions: each specification has one constant, and keeps that share of the days."""
    days = study.days.loc[study.days.ticker == "GM", ["ticker", "date"]]
    days = days.assign(
        kept=np.arange(len(days)) < share_kept * len(days),
        r2=1.0,
        log_strike=-2.0,
        log_maturity=0.5,
    )
    rows = pd.concat(days.assign(specification=s, constant=c) for s, c in constants.items())
    return replace(study, regressions=rows.reindex(columns=REGRESSIONS.names))


def verdict_on(study, item):
    (claim,) = (claim for claim in carr_madan.claims(study) if claim.item == item)
    return claim.verdict


@pytest.mark.parametrize(("share", "verdict"), [(0.71, "reproduced"), (0.69, "differs")])
def test_the_share_kept_passes_within_ten_points(as_if_real, share, verdict):
    study = with_table_4(as_if_real, share, log_share=-1.0)
    assert verdict_on(study, "GM mean share_kept log_share") == verdict


def test_each_published_cell_is_one_claim_under_the_reading_in_the_text(as_if_real):
    study = with_table_4(as_if_real, 1, log_share=-1.0, log_vol_ratio=2.3585)
    claims = carr_madan.claims(study)
    assert len(claims) == sum(published_table(n).count().sum() for n in range(1, 6)) == 100
    (constant,) = (c for c in claims if c.exhibit == "Table 4" and c.published == 2.3585)
    assert (constant.computed, constant.verdict) == (-1, "differs")
    assert constant.note.startswith("Read as log_vol_ratio, ours is 2.35")
