"""Tables of the two methods' fitting errors, and of the default share under each assumption."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from jtdvol.models.arrays import Array
from jtdvol.report.labels import count
from jtdvol.report.table import Panel, Table, number, span
from jtdvol.stats.panel import DayIndex
from jtdvol.studies.common.names import ALL, DIRECT, PAPER
from jtdvol.studies.direct.assumptions import Sampled
from jtdvol.studies.direct.outputs import SHARE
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


def share_table(
    curves: pd.DataFrame, means: pd.DataFrame, sample: Sampled, level: float, share_assumed: float
) -> Table:
    """Tabulate the range of both measures of default's share under each assumption.

    `curves` has the local share and `means` the share of the year's variance. `share_assumed` is
    the fraction of the days whose CDS curve has an assumed shape.
    """
    local, yearly = at_the_money(curves), means.set_index("ticker").reindex([ALL]).iloc[0]
    days = sample.sound if sample.sound.any() else ~sample.sound

    def moved(mean_share: float, refitted: Array, ends: Array) -> Array:
        """The refitted days have a mean of their own, so their change is applied in log odds."""
        shares = np.column_stack([refitted, *(refitted + ends)])
        usable = np.flatnonzero(days & np.isfinite(shares).all(1))
        odds = logit(sample.mean_of(shares, usable, share_assumed))
        return expit(logit(mean_share) + odds[1:] - odds[0])

    ranges = {"quotes": (local.low, local.high, yearly.low, yearly.high)}
    for name, ends in sample.moves.items():
        if name != "shape" or share_assumed:
            ranges[name] = (
                *moved(local["mean"], sample.share, ends[..., -1]),
                *moved(yearly.variance_share, sample.variance_share, ends[..., -2]),
            )
    data = pd.DataFrame(
        [
            (name, local["mean"], *ends[:2], yearly.variance_share, *ends[2:])
            for name, ends in ranges.items()
        ],
        columns=SHARE.measures,
    )
    banded = "the quotes and the assumed shape" if share_assumed else "the quotes"
    named = {"quotes": f"{banded}: a day's {level:.0%} band", **ASSUMPTION_LABELS}
    rows = [
        ["as fitted", *(number(share, ".1%") for share in (yearly.variance_share, local["mean"]))]
    ]
    rows += [
        [named[name], span(low, high, ".1%"), span(least, most, ".1%")]
        for name, (least, most, low, high) in ranges.items()
    ]
    note = (
        "The local share is the paper's measure: default's part of Dupire's variance at the spot "
        "and the grid's last maturity. p runs over each name's estimated interval, or else over "
        "direct.p_range. Recovery moves only as far as the options allow. The ranges over "
        f"assumptions come from {count(days.sum(), 'refitted day')}."
    )
    title = "Default's share of variance, and what it depends on"
    columns = ["allowing for", "share of the year's variance", "local share"]
    return Table(title, data, columns, [Panel("", rows)], [note])


def direct_measures(days: pd.DataFrame) -> Measures:
    return {"V(1)": (1 - days.default_1y, ".3f"), "volatility": (days.typical_vol, ".2f")}
