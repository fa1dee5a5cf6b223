"""Tables of the two methods' fitting errors, and of the default share under each assumption."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from jtdvol.report.labels import count
from jtdvol.report.table import Panel, Table, number, span
from jtdvol.stats.panel import DayIndex
from jtdvol.studies.common.names import DIRECT, PAPER
from jtdvol.studies.direct.assumptions import Sampled
from jtdvol.studies.direct.verdicts import ASSUMPTION_LABELS
from jtdvol.studies.paper.extensions.headline import at_the_money
from jtdvol.studies.paper.figures import Measures

ERRORS = ("vol_rmse", "inside_spread", "cds_rmse_bp", "quotes_used")


def fit_table(paper: pd.DataFrame, direct: pd.DataFrame) -> Table:
    """Compare the two methods' median errors. Each argument is one method's days.csv."""
    paper = paper.iloc[DayIndex(paper).require(direct)].set_axis(direct.index)
    both = (paper.status == "ok") & (direct.status == "ok")
    records: list[dict[str, Any]] = [
        {"model": name, **days.loc[both, list(ERRORS)].astype(float).quantile(0.5)}
        | {f"days_{status}": int((days.status == status).sum()) for status in ("ok", "failed")}
        | {"days_both": int(both.sum())}
        for name, days in ((PAPER, paper), (DIRECT, direct))
    ]
    rows = [
        [
            row["model"],
            number(100 * row["vol_rmse"], ".2f"),
            number(row["inside_spread"], ".1%"),
            number(row["cds_rmse_bp"], ".2f"),
            number(row["quotes_used"], ".0f"),
            *(f"{row[name]:,}" for name in ("days_ok", "days_failed")),
        ]
        for row in records
    ]
    columns = ["", "option error (points)", "within bid and ask", "CDS error (bp)", "quotes used"]
    note = (
        f"Medians over the {count(both.sum(), 'day')} that both fit, each on the quotes that it "
        "uses. The direct fit keeps the last days before expiry and the far wings, where a "
        "volatility is least sure."
    )
    columns += ["days with a surface", "days failed"]
    return Table("The two methods' fits", pd.DataFrame(records), columns, [Panel("", rows)], [note])


def share_table(curves: pd.DataFrame, sample: Sampled, level: float, share_assumed: float) -> Table:
    """Tabulate the range of the mean default share under each assumption.

    `share_assumed` is the fraction of the days whose CDS curve has an assumed shape.
    """
    fitted = at_the_money(curves)
    days = sample.sound if sample.sound.any() else ~sample.sound
    ranges = {"quotes": (fitted.low, fitted.high)}
    for name, ends in sample.moves.items():
        if name == "shape" and not share_assumed:
            continue
        # The refitted days' mean share differs from that of all days, so their change is applied to
        # the latter in log odds.
        shares = np.column_stack([sample.share, *(sample.share + ends[..., -1])])
        usable = np.flatnonzero(days & np.isfinite(shares).all(1))
        odds = logit(sample.mean_of(shares, usable, share_assumed))
        ranges[name] = tuple(expit(logit(fitted["mean"]) + odds[1:] - odds[0]))
    data = pd.DataFrame(
        [(name, fitted["mean"], *ends) for name, ends in ranges.items()],
        columns=["item", "default_share", "least", "most"],
    )
    banded = "the quotes and the assumed shape" if share_assumed else "the quotes"
    named = {"quotes": f"{banded}: a day's {level:.0%} band", **ASSUMPTION_LABELS}
    rows = [[named[row.item], span(row.least, row.most, ".1%")] for row in data.itertuples()]
    note = (
        f"The mean share is {number(fitted['mean'], '.1%')}, at the spot and the grid's last "
        "maturity. p runs over each name's estimated interval, or else over direct.p_range. The "
        f"rows after the first come from {count(days.sum(), 'refitted day')}."
    )
    title = "The default share of variance, and what it depends on"
    return Table(title, data, ["allowing for", "range"], [Panel("", rows)], [note])


def direct_measures(days: pd.DataFrame) -> Measures:
    return {"V(1)": (1 - days.default_1y, ".3f"), "volatility": (days.typical_vol, ".2f")}
