import numpy as np
import pandas as pd
import pytest

from jtdvol.analysis.survivors import FINDINGS, Daily, Evidence, survivors, verdict
from jtdvol.config import Config

NAN = np.nan


@pytest.mark.parametrize(
    ("finding", "direct", "reach", "short_ends", "expected"),
    [
        ("f_rises", 0.5, 0.1, (0.2, 0.9), "survives"),
        ("f_rises", 0.5, NAN, (0.2, 0.9), "survives"),
        ("f_rises", 0.5, 0.6, (0.2, 0.9), "inconclusive"),
        ("f_rises", 0.5, 0.1, (-0.1, 0.9), "not identified"),
        ("f_rises", -0.5, 0.1, (-0.9, -0.2), "reversed"),
        ("share_falls_with_strike", -0.5, 0.1, (-0.9, -0.2), "survives"),
        ("f_on_maturity", 1.1, 0.1, (1.0, 1.2), "survives"),
        ("f_on_maturity", 1.2, 0.1, (1.1, 1.3), "inconclusive"),
        ("f_on_maturity", 1.4, 0.1, (1.3, 1.5), "depends on the method"),
        ("f_on_maturity", 0.7, NAN, (0.6, 0.8), "depends on the method"),
        ("f_on_maturity", 1.0, 0.1, (0.7, 1.3), "not identified"),
        ("f_on_maturity", NAN, NAN, (NAN, NAN), "no days"),
    ],
)
def test_the_rule_where_the_papers_method_gives_one(finding, direct, reach, short_ends, expected):
    ends = np.array([0, -reach, reach])
    found = Evidence(1.0, *(direct + ends), *(direct - 1 + ends), *short_ends, 0.5)
    assert verdict(FINDINGS[finding], found) == expected
    on_tail = verdict(FINDINGS[finding], found._replace(share_on_tail=0.6))
    assert on_tail == ("no days" if np.isnan(direct) else "not identified")


def test_the_methods_are_compared_on_their_common_days_alone(tmp_path):
    def daily(dates, values):
        keys = pd.DataFrame({"ticker": "X", "date": dates})
        return Daily(
            keys, np.tile(np.array(values)[:, None], len(FINDINGS)), np.array(values) > 3.5
        )

    path = tmp_path / "short_end.csv"
    path.write_text(
        "ticker,date,specification,log_strike,maturity,log_maturity\n"
        "X,2005-01-04,log_hazard,,-5,0\nX,2005-01-06,log_hazard,,-99,0\n"
    )
    paper = daily(["2005-01-03", "2005-01-04", "2005-01-05"], [50.0, 1, 2])
    direct = daily(["2005-01-04", "2005-01-05", "2005-01-06"], [3.0, 4, 70])
    row = survivors(Config(), paper, direct, path, False).set_index("item").loc["f_on_maturity"]
    assert (row.days, row.paper_method, row.direct, row.difference) == (2, 1.5, 3.5, 2)
    assert (row.short_end_least, row.short_end_most) == (-0.5, 3.5)
    assert row.share_on_tail == 0.5
