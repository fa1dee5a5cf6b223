import datetime as dt

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.studies.comparison.sample import chosen_days, observed_days, one_month


def test_a_day_has_the_returns_up_to_its_own_close_and_no_later_ones(run_scripts, market_tables):
    tables = market_tables([302], ["GM"])
    tables["spot"] = market_tables(range(300, 306), ["GM"])["spot"]
    results = Results(run_scripts(tables), 1)
    ((_, observed),) = observed_days(results, Config(), 0, chosen_days(results, Config()))
    assert_allclose(observed.returns, np.diff(np.log(tables["spot"].close))[:2])


def test_a_month_is_the_preferred_one_or_else_the_fullest(run_scripts, market_tables):
    tables = market_tables([300, 330, 331], ["GM"])
    first, *later = (("GM", dt.date.fromisoformat(str(d)[:10])) for d in tables["spot"].date)
    assert pd.Period(later[0][1], "M") == pd.Period(later[1][1], "M")
    results = Results(run_scripts(tables), 1)
    assert chosen_days(results, Config()) == {first, later[0]}
    assert one_month(results, (first[1].year, first[1].month)) == {first}
    assert one_month(results, (1999, 1)) == set(later)
