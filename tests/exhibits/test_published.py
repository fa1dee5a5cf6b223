from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol.analysis.study import Study
from jtdvol.config import Config
from jtdvol.data.origin import Source
from jtdvol.data.synthetic.market import true_parameters
from jtdvol.exhibits.published import at_mean_parameters, comparison
from jtdvol.steps.regress import COLUMNS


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
    return Study(Config(), Source("vendor files", False), days, pd.DataFrame(columns=COLUMNS))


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
