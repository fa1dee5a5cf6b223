import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import read_csv
from jtdvol.stats.intervals import mean_interval
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.extensions.cross_section import by_name, cross_section
from jtdvol.studies.paper.outputs import DAYS, REGRESSIONS
from jtdvol.studies.paper.regress import SPECIFICATIONS
from jtdvol.studies.paper.summary import describe, elasticities, pooled


@pytest.mark.parametrize("shared", ["by a name", "by a period"])
def test_the_intervals_are_given_the_right_names_and_dates(shared):
    name, day = (index.ravel() for index in np.indices((8, 300)))
    dates = np.busday_offset("2005-01-03", day)
    values = np.sin(name) if shared == "by a name" else np.sin(day / 50)
    days = pd.DataFrame({"ticker": name.astype(str), "date": dates.astype(str), "status": "ok"})
    rows = days.assign(kept=True, log_strike=values, maturity=values, log_maturity=values)
    regressions = pd.concat(rows.assign(specification=key) for key in SPECIFICATIONS)
    study = Study(Config(), None, days.assign(cds_mean_bp=200), regressions)
    expected = mean_interval(values[:, None], name, dates, Config().bootstrap)[:, 0]
    assert np.ptp(expected) > 1
    assert_allclose(cross_section(study).iloc[0][["low", "high"]].astype(float), expected)
    own = elasticities(regressions, Config().bootstrap).iloc[0][["low", "high"]].astype(float)
    alone = mean_interval(values[:300, None], name[:300], dates[:300], Config().bootstrap)
    assert_allclose(own, alone[:, 0])


def test_pooling_the_names_summaries_equals_summarising_all_their_days():
    values = np.random.default_rng(0).standard_normal(9)
    frame = pd.DataFrame({"ticker": list("AAAAABBBC"), "x": values})
    together = pooled(describe(frame, ["x"], list("ABCD")), ["x"])
    assert_allclose(together.x, [values.mean(), values.std(ddof=1), values.max(), values.min()])
    assert set(together.days) == {9}


def test_groups_and_names_average_the_regressions_kept(run_scripts, market_tables):
    results = run_scripts(market_tables([50, 300, 700], ["GM", "F", "N03"]), r2_threshold=0.93)
    study = Study.load(Results(results, 1), Config(), DAYS, REGRESSIONS)
    rows = read_csv(results / "regressions.csv").query("specification == 'log_share'")
    rows = rows.merge(read_csv(results / "days.csv"), on=["ticker", "date"])
    kept = rows[rows.kept]
    assert 0 < len(kept) < len(rows)
    means = cross_section(study).query("specification == 'log_share' and term == 'log_strike'")
    means = means.set_index("group")["mean"]
    assert_allclose(means["all names"], kept.log_strike.mean())
    assert_allclose(means["2005"], kept.log_strike[kept.date.str.startswith("2005")].mean())
    middling = kept.cds_mean_bp.between(300, 1000)
    assert_allclose(means["300 to 1,000 bp"], kept.log_strike[middling].mean())
    names = by_name(study).set_index("ticker").log_share_log_strike.dropna()
    assert_allclose(names, kept.groupby("ticker").log_strike.mean())
